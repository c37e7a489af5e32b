#include "common/fec/block_code.h"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <array>

#include "common/base/error.h"
#include "common/base/random.h"
#include "tests/support/reference_data.h"

namespace utralab {
namespace {

constexpr std::array<std::uint16_t, 7> kHammingRows = {1, 2, 4, 8, 0b1011, 0b1101, 0b1110};

TEST(BlockCode, TakesTheLowestBitOfAValueFirst) {
  std::array<Bit, 7> coded{};
  BlockCode(kHammingRows, 4).encode(1, coded);
  EXPECT_EQ(coded, (std::array<Bit, 7>{1, 0, 0, 0, 1, 1, 0}));
}

TEST(BlockCode, FindsTheBestCorrelationInARange) {
  const BlockCode code(kHammingRows, 4);
  Random random(1);
  for (int trial = 0; trial < 200; ++trial) {
    std::vector<float> soft(5 + trial % 3);
    for (float& value : soft) value = static_cast<float>(random.normal());
    const int first = random.below(16);
    const int last = first + random.below(16 - first);
    BlockCode::Decision best{-1, -100};
    for (int value = first; value <= last; ++value) {
      std::array<Bit, 7> coded{};
      code.encode(value, coded);
      float correlation = 0;
      for (std::size_t i = 0; i < soft.size(); ++i) correlation += soft[i] * bit_level(coded[i]);
      if (correlation > best.correlation) best = {value, correlation};
    }
    const BlockCode::Decision decision = code.decode(soft, first, last);
    EXPECT_EQ(decision.value, best.value);
    EXPECT_NEAR(decision.correlation, best.correlation, 1e-5);
  }
}

// Its minimum distance is 12.
TEST(BlockCode, CorrectsFiveErrorsInTheTfciCode) {
  REQUIRE_REFERENCE_DATA();
  std::vector<std::uint16_t> rows;
  for (const TableRow& row : reference_table("tfci_basis_32_10")) {
    int mask = 0;
    for (int n = 0; n < 10; ++n) mask |= row.integer(fmt::format("m{}", n)) << n;
    rows.push_back(static_cast<std::uint16_t>(mask));
  }
  const BlockCode code(rows, 10);
  Random random(2);
  for (int value = 0; value < code.value_count(); ++value) {
    std::array<Bit, 32> coded{};
    code.encode(value, coded);
    for (int i = 0; i < 5; ++i) coded[random.below(32)] ^= 1;
    std::array<float, 32> soft{};
    std::ranges::transform(coded, soft.begin(), bit_level);
    ASSERT_EQ(code.decode(soft).value, value);
  }
}

TEST(BlockCode, RefusesWhatIsOutOfRange) {
  const BlockCode code(kHammingRows, 4);
  std::array<Bit, 7> coded{};
  EXPECT_THROW(BlockCode(kHammingRows, 8), InputError);
  EXPECT_THROW(code.encode(16, coded), InputError);
  EXPECT_THROW(code.decode(std::vector<float>(8)), InputError);
  EXPECT_THROW(code.decode(std::vector<float>(7), 3, 16), InputError);
}

}  // namespace
}  // namespace utralab
