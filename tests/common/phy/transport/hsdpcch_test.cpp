#include "common/phy/transport/hsdpcch.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "common/phy/transport/cqi_table.h"
#include "tests/support/reference_data.h"

namespace utralab {
namespace {

TEST(Hsdpcch, WordsMatchThePublishedTables) {
  REQUIRE_REFERENCE_DATA();
  const std::vector<TableRow> words = reference_table("harq_ack_codewords");
  for (int i = 0; i < kHarqAckBits; ++i) {
    EXPECT_EQ(kAckWord[i], words[0].integer(fmt::format("w{}", i)));
    EXPECT_EQ(kNackWord[i], words[1].integer(fmt::format("w{}", i)));
  }
  const std::vector<TableRow> basis = reference_table("cqi_basis_20_5");
  std::array<Bit, kCqiBits> word{};
  for (int cqi = 0; cqi <= kMaxCqi; ++cqi) {
    encode_cqi(cqi, word);
    for (int i = 0; i < kCqiBits; ++i) {
      int sum = 0;
      for (int n = 0; n < 5; ++n) {
        sum += ((cqi + 1) >> n & 1) * basis[i].integer(fmt::format("m{}", n));
      }
      EXPECT_EQ(word[i], sum % 2);
    }
  }
  EXPECT_THROW(encode_cqi(31, word), std::out_of_range);
}

TEST(Hsdpcch, CqiSurvivesThreeWrongBits) {
  const CqiDecoder decoder;
  for (int cqi = 0; cqi <= kMaxCqi; ++cqi) {
    std::array<Bit, kCqiBits> word{};
    encode_cqi(cqi, word);
    std::array<float, kCqiBits> soft{};
    for (int i = 0; i < kCqiBits; ++i) soft[i] = 2 * bit_level(word[i]);
    for (int n = 0; n < 3; ++n) soft[(cqi + 7 * n) % kCqiBits] *= -1;
    const CqiDecision decision = decoder.decode(soft);
    EXPECT_EQ(decision.cqi, cqi);
    EXPECT_FLOAT_EQ(decision.correlation, 28);
    EXPECT_FLOAT_EQ(decision.normalised_correlation, 0.7F);
  }
}

TEST(Hsdpcch, NeverDecodesTheUnusedWord) {
  std::array<float, kCqiBits> soft{};
  EXPECT_EQ(CqiDecoder().decode(soft).normalised_correlation, 0);
  soft.fill(1);
  EXPECT_GE(CqiDecoder().decode(soft).cqi, 0);
}

}  // namespace
}  // namespace utralab
