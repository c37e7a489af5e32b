#include "common/phy/transport/cqi_table.h"

#include <algorithm>
#include <array>
#include <stdexcept>

namespace utralab {
namespace {

using enum Modulation;

struct CqiFormat {
  int block_bits;
  int codes;
  Modulation modulation;
};
using CqiFormats = std::array<CqiFormat, kMaxCqi>;
using DualCqiEntries = std::array<DualCqiEntry, kMaxDualCqi + 1>;

// clang-format off
constexpr CqiFormats kTableD = {{
    {137, 1, qpsk},     {173, 1, qpsk},     {233, 1, qpsk},     {317, 1, qpsk},
    {377, 1, qpsk},     {461, 1, qpsk},     {650, 2, qpsk},     {792, 2, qpsk},
    {931, 2, qpsk},     {1262, 3, qpsk},    {1483, 3, qpsk},    {1742, 3, qpsk},
    {2279, 4, qpsk},    {2583, 4, qpsk},    {3319, 5, qpsk},    {3565, 5, qam16},
    {4189, 5, qam16},   {4664, 5, qam16},   {5287, 5, qam16},   {5887, 5, qam16},
    {6554, 5, qam16},   {7168, 5, qam16},   {9719, 7, qam16},   {11418, 8, qam16},
    {14411, 10, qam16}, {17237, 12, qam16}, {21754, 15, qam16}, {23370, 15, qam16},
    {24222, 15, qam16}, {25558, 15, qam16},
}};
constexpr CqiFormats kTableG = {{
    {136, 1, qpsk},     {176, 1, qpsk},     {232, 1, qpsk},     {320, 1, qpsk},
    {376, 1, qpsk},     {464, 1, qpsk},     {648, 2, qpsk},     {792, 2, qpsk},
    {928, 2, qpsk},     {1264, 3, qpsk},    {1488, 3, qpsk},    {1744, 3, qpsk},
    {2288, 4, qpsk},    {2592, 4, qpsk},    {3328, 5, qpsk},    {3576, 5, qam16},
    {4200, 5, qam16},   {4672, 5, qam16},   {5296, 5, qam16},   {5896, 5, qam16},
    {6568, 5, qam16},   {7184, 5, qam16},   {9736, 7, qam16},   {11432, 8, qam16},
    {14424, 10, qam16}, {15776, 10, qam64}, {21768, 12, qam64}, {26504, 13, qam64},
    {32264, 14, qam64}, {38576, 15, qam64},
}};
constexpr DualCqiEntries kTableH = {{
    {4581, qpsk, -3},      {4581, qpsk, -1},      {5101, qpsk, 0},       {6673, qpsk, 0},
    {8574, qpsk, 0},       {10255, qpsk, 0},      {11835, qpsk, 0},      {14936, qam16, 0},
    {17548, qam16, 0},     {20617, qam16, 0},     {23370, qam16, 0},     {23370, qam16, 1.5F},
    {23370, qam16, 2.5F},  {23370, qam16, 4},     {23370, qam16, 5},
}};
constexpr DualCqiEntries kTableI = {{
    {4581, qpsk, -3},      {4581, qpsk, -1},      {5101, qpsk, 0},       {6673, qpsk, 0},
    {8574, qpsk, 0},       {10255, qpsk, 0},      {11835, qpsk, 0},      {14936, qam16, 0},
    {17548, qam16, 0},     {20617, qam16, 0},     {23370, qam16, 0},     {25558, qam16, 0},
    {26969, qam16, 0},     {27456, qam16, 0},     {27952, qam16, 0},
}};
constexpr DualCqiEntries kTableJ = {{
    {4592, qpsk, -3},      {4592, qpsk, -1},      {5296, qpsk, 0},       {7312, qpsk, 0},
    {9392, qpsk, 0},       {11032, qpsk, 0},      {14952, qam16, 0},     {17880, qam16, 0},
    {21384, qam16, 0},     {24232, qam16, 0},     {27960, qam64, 0},     {32264, qam64, 0},
    {32264, qam64, 2},     {32264, qam64, 4},     {32264, qam64, 6},
}};
constexpr DualCqiEntries kTableK = {{
    {4592, qpsk, -3},      {4592, qpsk, -1},      {5296, qpsk, 0},       {7312, qpsk, 0},
    {9392, qpsk, 0},       {11032, qpsk, 0},      {14952, qam16, 0},     {17880, qam16, 0},
    {21384, qam16, 0},     {24232, qam16, 0},     {27960, qam64, 0},     {32264, qam64, 0},
    {36568, qam64, 0},     {39984, qam64, 0},     {42192, qam64, 0},
}};
// clang-format on

/// Each table follows D or G up to the largest format of its categories, and then lowers the power.
struct CqiTableShape {
  const CqiFormats& formats;
  int last_new_cqi;
  int power_step_db;
  int soft_buffer_bits;
};

constexpr std::array<CqiTableShape, 7> kCqiTableShapes = {{
    {kTableD, 22, 1, 9600},
    {kTableD, 25, 1, 19200},
    {kTableD, 26, 1, 28800},
    {kTableD, 30, 0, 28800},
    {kTableD, 15, 1, 4800},
    {kTableG, 29, 2, 43200},
    {kTableG, 30, 0, 43200},
}};

}  // namespace

CqiEntry cqi_entry(CqiTable table, int cqi) {
  if (cqi < 1 || cqi > kMaxCqi) throw std::out_of_range("the CQI tables go from 1 to 30");
  const CqiTableShape& shape = kCqiTableShapes[static_cast<int>(table)];
  const int row = std::min(cqi, shape.last_new_cqi);
  const CqiFormat& format = shape.formats[row - 1];
  return {format.block_bits, format.codes, format.modulation, (row - cqi) * shape.power_step_db};
}

int cqi_soft_buffer_bits(CqiTable table) {
  return kCqiTableShapes[static_cast<int>(table)].soft_buffer_bits;
}

DualCqiEntry dual_cqi_entry(DualCqiTable table, int cqi) {
  constexpr std::array kTables{&kTableH, &kTableI, &kTableJ, &kTableK};
  return kTables[static_cast<int>(table)]->at(cqi);
}

}  // namespace utralab
