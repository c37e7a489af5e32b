#include "common/phy/transport/uplink_dch.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "common/base/random.h"
#include "common/base/units.h"

namespace utralab {
namespace {

// TS 25.212 4.2.7.1.2.2, 4.2.7.3, 4.2.7.5 and 4.2.11, step by step, on the bits' serial numbers.
TEST(UplinkDch, RoutesFollowTheClauses) {
  constexpr int kCoded = 3 * (3840 + 16) + 12;
  constexpr int kX = kCoded / 3;
  constexpr int kDelta = (kCoded - 9600) / 2;
  std::vector<bool> punctured(kCoded);
  for (const int b : {2, 3}) {
    const int a = b == 2 ? 2 : 1;
    int e = kX;
    for (int m = 0; m < kX; ++m) {
      e -= a * kDelta;
      if (e > 0) continue;
      punctured[3 * m + b - 1] = true;
      e += a * kX;
    }
  }
  std::vector<int> collected;
  for (int bit = 0; bit < kCoded; ++bit) {
    if (!punctured[bit]) collected.push_back(bit);
  }
  ASSERT_EQ(collected.size(), 9600U);
  std::vector<int> expected;
  for (const int column : {0, 20, 10, 5, 15, 25, 3,  13, 23, 8,  18, 28, 1,  11, 21,
                           6, 16, 26, 4, 14, 24, 19, 9,  29, 12, 2,  7,  22, 27, 17}) {
    for (int row = 0; row < 320; ++row) expected.push_back(collected[30 * row + column]);
  }
  std::vector<int> serial = uplink_dch_routes();
  for (int& place : serial) place = place % kX * 3 + place / kX;
  EXPECT_EQ(serial, expected);
}

// Shannon's limit for BPSK at rate 0.4 is an Eb/N0 of -0.2 dB.
TEST(UplinkDch, DecodesNearTheLimitAndNotBelowIt) {
  UplinkDchEncoder encoder;
  UplinkDchDecoder decoder;
  Random random(3);
  for (const double eb_n0_db : {1.5, -0.5}) {
    const double es_n0 = 0.4 * power_from_db(eb_n0_db);
    for (int trial = 0; trial < 20; ++trial) {
      std::array<Bit, dpdch::kBlockBits> block{};
      for (Bit& bit : block) bit = random.next() & 1;
      std::array<Bit, dpdch::kFrameBits> sent{};
      encoder.encode(block, sent);
      std::array<SoftBit, dpdch::kFrameBits> soft{};
      std::ranges::transform(sent, soft.begin(), [&](Bit bit) {
        const double heard = bit_level(bit) + random.normal() / std::sqrt(2 * es_n0);
        return static_cast<SoftBit>(std::lround(kSoftUnitsPerNat * 4 * es_n0 * heard));
      });
      const std::span<const Bit> decoded = decoder.decode(soft);
      EXPECT_TRUE(eb_n0_db > 0 ? std::ranges::equal(decoded, block) : decoded.empty());
    }
  }
}

}  // namespace
}  // namespace utralab
