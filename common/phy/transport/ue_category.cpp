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
    // Without MIMO, categories 15 to 18 are 9, 10, 13 and 14.
    {15, 1, 20251, 172800, Modulation::qam16, SizeTable::bit_aligned, CqiTable::c},
    {15, 1, 27952, 172800, Modulation::qam16, SizeTable::bit_aligned, CqiTable::d},
    {15, 1, 35280, 259200, Modulation::qam64, SizeTable::octet_aligned, CqiTable::f},
    {15, 1, 42192, 259200, Modulation::qam64, SizeTable::octet_aligned, CqiTable::g},
    {15, 1, 35280, 518400, Modulation::qam64, SizeTable::octet_aligned, CqiTable::f},
    {15, 1, 42192, 518400, Modulation::qam64, SizeTable::octet_aligned, CqiTable::g},
}};

/// Categories 17 and 18 have MIMO or 64QAM, but not both at once.
constexpr std::array<UeCategory, kUeCategories - kFirstMimoCategory + 1> kMimoCategoryTable = {{
    {15, 1, 23370, 345600, Modulation::qam16, SizeTable::bit_aligned, CqiTable::c, DualCqiTable::h},
    {15, 1, 27952, 345600, Modulation::qam16, SizeTable::bit_aligned, CqiTable::d, DualCqiTable::i},
    {15, 1, 23370, 345600, Modulation::qam16, SizeTable::bit_aligned, CqiTable::c, DualCqiTable::h},
    {15, 1, 27952, 345600, Modulation::qam16, SizeTable::bit_aligned, CqiTable::d, DualCqiTable::i},
    {15, 1, 35280, 518400, Modulation::qam64, SizeTable::octet_aligned, CqiTable::f,
     DualCqiTable::j},
    {15, 1, 42192, 518400, Modulation::qam64, SizeTable::octet_aligned, CqiTable::g,
     DualCqiTable::k},
}};

}  // namespace

const UeCategory& ue_category(int number, bool mimo) {
  if (number < 1 || number > kUeCategories) {
    throw InputError("UE category " + std::to_string(number) + " is not supported; use 1 to " +
                     std::to_string(kUeCategories));
  }
  if (!mimo) return kCategoryTable[number - 1];
  if (number < kFirstMimoCategory) {
    throw InputError("UE category " + std::to_string(number) + " has no MIMO; use " +
                     std::to_string(kFirstMimoCategory) + " to " + std::to_string(kUeCategories));
  }
  return kMimoCategoryTable[number - kFirstMimoCategory];
}

}  // namespace utralab
