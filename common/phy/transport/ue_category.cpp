#include "common/phy/transport/ue_category.h"

#include <array>
#include <string>

#include "common/base/error.h"

namespace utralab {
namespace {

constexpr std::array<UeCategory, kUeCategories> kCategoryTable = {{
    {5, 3, 7298, 19200, Modulation::qam16, SizeTable::bit_aligned, CqiTable::a},
    {5, 3, 7298, 28800, Modulation::qam16, SizeTable::bit_aligned, CqiTable::a},
    {5, 2, 7298, 28800, Modulation::qam16, SizeTable::bit_aligned, CqiTable::a},
    {5, 2, 7298, 38400, Modulation::qam16, SizeTable::bit_aligned, CqiTable::a},
    {5, 1, 7298, 57600, Modulation::qam16, SizeTable::bit_aligned, CqiTable::a},
    {5, 1, 7298, 67200, Modulation::qam16, SizeTable::bit_aligned, CqiTable::a},
    {10, 1, 14411, 115200, Modulation::qam16, SizeTable::bit_aligned, CqiTable::b},
    {10, 1, 14411, 134400, Modulation::qam16, SizeTable::bit_aligned, CqiTable::b},
    {15, 1, 20251, 172800, Modulation::qam16, SizeTable::bit_aligned, CqiTable::c},
    {15, 1, 27952, 172800, Modulation::qam16, SizeTable::bit_aligned, CqiTable::d},
    {5, 2, 3630, 14400, Modulation::qpsk, SizeTable::bit_aligned, CqiTable::e},
    {5, 1, 3630, 28800, Modulation::qpsk, SizeTable::bit_aligned, CqiTable::e},
    {15, 1, 35280, 259200, Modulation::qam64, SizeTable::octet_aligned, CqiTable::f},
    {15, 1, 42192, 259200, Modulation::qam64, SizeTable::octet_aligned, CqiTable::g},
}};

}  // namespace

const UeCategory& ue_category(int number) {
  if (number < 1 || number > kUeCategories) {
    throw InputError("UE category " + std::to_string(number) + " is not supported; use 1 to " +
                     std::to_string(kUeCategories));
  }
  return kCategoryTable[number - 1];
}

}  // namespace utralab
