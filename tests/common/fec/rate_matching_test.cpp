#include "common/fec/rate_matching.h"

#include <gmock/gmock.h>

#include <cstdlib>
#include <vector>

#include "common/base/random.h"

namespace utralab {
namespace {

/// The two loops of TS 25.212 4.2.7.5.
std::vector<int> sources_by_error_loop(int input_bits, int output_bits, int a, int e) {
  const int e_plus = a * input_bits;
  const int e_minus = a * std::abs(output_bits - input_bits);
  std::vector<int> sources;
  for (int m = 0; m < input_bits; ++m) {
    e -= e_minus;
    if (output_bits <= input_bits && e <= 0) {
      e += e_plus;
      continue;
    }
    sources.push_back(m);
    for (; e <= 0; e += e_plus) sources.push_back(m);
  }
  return sources;
}

bool follows_error_loop(int input_bits, int output_bits, int a, int e_ini) {
  const RateMatcher matcher(input_bits, output_bits, a, e_ini);
  std::vector<int> sources(output_bits);
  for (int n = 0; n < output_bits; ++n) sources[n] = matcher.source_of(n);
  return sources == sources_by_error_loop(input_bits, output_bits, a, e_ini);
}

TEST(RateMatcher, FollowsTheErrorLoopInEverySmallCase) {
  for (int in = 1; in <= 24; ++in) {
    for (int out = 0; out <= 60; ++out) {
      for (const int a : {1, 2}) {
        for (int e_ini = 1; e_ini <= a * in; ++e_ini) {
          ASSERT_TRUE(follows_error_loop(in, out, a, e_ini))
              << in << " to " << out << ", a " << a << ", e_ini " << e_ini;
        }
      }
    }
  }
}

TEST(RateMatcher, StaysExactUpToTheLargestSize) {
  Random random(1);
  for (int trial = 0; trial < 60; ++trial) {
    const int in = 1 + random.below(RateMatcher::kMaxBits);
    const int out =
        trial < 20 ? RateMatcher::kMaxBits - trial : random.below(RateMatcher::kMaxBits);
    ASSERT_TRUE(follows_error_loop(in, out, 2, 1 + random.below(2 * in))) << in << " to " << out;
  }
}

TEST(RateMatcher, SumsRepeatedBitsWithSaturation) {
  std::vector<SoftBit> sums = {1, 0, 0};
  const std::vector<SoftBit> received = {2, 3, 30000, 30000, -30000, -32768};
  RateMatcher(3, 6, 2, 1).accumulate(received, sums);
  EXPECT_THAT(sums, testing::ElementsAre(6, 32767, -32767));
}

TEST(RateMatcher, ErasesPuncturedBits) {
  std::vector<SoftBit> out(4, 9);
  RateMatcher(4, 2, 1, 4).depuncture(std::vector<SoftBit>{5, -6}, out);
  EXPECT_THAT(out, testing::ElementsAre(5, 0, -6, 0));
}

TEST(RateMatcher, RefusesParametersOutOfRange) {
  EXPECT_THROW(RateMatcher(0, 1, 1, 1), std::invalid_argument);
  EXPECT_THROW(RateMatcher(4, 2, 1, 5), std::invalid_argument);
  EXPECT_THROW(RateMatcher(4, RateMatcher::kMaxBits + 1, 1, 1), std::invalid_argument);
}

}  // namespace
}  // namespace utralab
