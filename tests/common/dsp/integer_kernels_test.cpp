// Each kernel against the plain sum that defines it.
#include "common/dsp/integer_kernels.h"

#include <algorithm>
#include <limits>
#include <memory>
#include <numeric>
#include <vector>

#include "tests/support/each_instruction_set.h"
#include "tests/support/random_signals.h"

namespace utralab {
namespace {

std::vector<std::int16_t> random_shorts(Random& random, int count, double most) {
  std::vector<std::int16_t> values(count);
  for (std::int16_t& value : values) value = static_cast<std::int16_t>(random.uniform(-most, most));
  return values;
}

double plain_filter(const std::int16_t* in, std::span<const std::int16_t> taps, int ways, int way) {
  double sum = 0;
  for (int n = 0; n < std::ssize(taps) / ways; ++n)
    sum += in[n] * taps[(n / 2 * ways + way) * 2 + n % 2];
  return sum / kUnitTap;
}

TEST(IntegerKernels, RoundingFollowsThePeakAtAnyLevelAndSize) {
  Random random(1);
  for_each_instruction_set([&] {
    for (const float level : {1e-20F, 1.0F, 1e20F}) {
      for (const int size : {16, 17, 45, 64, 536}) {
        std::vector<float> values(size);
        for (float& value : values) value = level * static_cast<float>(random.uniform(-1, 1));
        values.back() = -2 * level;
        std::vector<std::int16_t> out(size + 1, 7);
        const float step = round_to_16_bits(values, out.data());
        EXPECT_EQ(out[size - 1], -32767);
        EXPECT_EQ(out[size], 7);
        for (int i = 0; i < size; ++i) ASSERT_NEAR(out[i], values[i] / step, 0.51);
      }
    }
  });
}

TEST(IntegerKernels, SilenceStaysSilentAndANonFiniteValueShows) {
  for_each_instruction_set([&] {
    std::vector<float> values(40);
    std::vector<std::int16_t> out(values.size(), 7);
    EXPECT_TRUE(std::isfinite(round_to_16_bits(values, out.data())));
    EXPECT_EQ(std::ranges::count(out, 0), 40);
    for (const float bad : {-std::numeric_limits<float>::infinity(), std::nanf("")}) {
      values[33] = bad;
      EXPECT_FALSE(std::isfinite(round_to_16_bits(values, out.data())));
    }
  });
}

TEST(IntegerKernels, FiltersEqualThePlainSums) {
  Random random(2);
  const std::vector<std::int16_t> in = random_shorts(random, 300, 32767);
  const std::vector<std::int16_t> taps = random_shorts(random, 56, kUnitTap / 8);
  for_each_instruction_set([&] {
    std::vector<float> first(256);
    std::vector<float> second(128);
    filter_two_ways(in.data(), taps, 0.5F, first.data(), second.data(), 128);
    for (int i = 0; i < 128; ++i) {
      ASSERT_NEAR(first[i], 0.5 * plain_filter(&in[2 * i], taps, 2, 0), 0.01);
      ASSERT_NEAR(second[i], 0.5 * plain_filter(&in[2 * i], taps, 2, 1), 0.01);
    }
    filter_four_ways(in.data(), taps, 0.5F, first);
    for (int i = 0; i < 256; ++i)
      ASSERT_NEAR(first[i], 0.5 * plain_filter(&in[2 * (i / 4)], taps, 4, i % 4), 0.01);
  });
}

void expect_correlation(const SignalBuffer& in, const SignalBuffer& code, float tolerance) {
  constexpr int kFirstSample = 34;
  std::array<std::uint8_t, 256> chips;
  for (int n = 0; n < 256; ++n) chips[n] = static_cast<std::uint8_t>(37 * n);
  for_each_instruction_set([&] {
    const auto turned = std::make_unique<TurnedSamples>();
    std::array<std::uint16_t, 256> places;
    SignalBuffer out(2, 32);
    const float step = turn_samples(in[0], in[1], *turned);
    place_chips(code[0], places.data());
    sum_turned(*turned, kFirstSample, places.data(), chips, step * Complex(1, -1), out[0], out[1]);
    for (int lag = 0; lag < 32; ++lag) {
      std::array<Complex, 2> halves;
      for (int n = 0; n < 256; ++n) {
        const int sample = kFirstSample + 2 * chips[n] + lag;
        halves[n / 128] += std::conj(code[0][chips[n]]) * in[sample % 2][sample / 2];
      }
      ASSERT_LT(std::abs(out[0][lag] - (halves[0] + halves[1])), tolerance);
      ASSERT_LT(std::abs(out[1][lag] - (halves[0] - halves[1])), tolerance);
    }
  });
}

TEST(IntegerKernels, TurnedSumsAreTheCorrelationWithAQpskCode) {
  Random random(3);
  SignalBuffer code = random_signals(random, 1, 256);
  for (int i = 0; i < code.size(); ++i)
    code[0].set(i, {std::copysign(1.0F, code[0].re[i]), std::copysign(1.0F, code[0].im[i])});
  // The sums are about 23, and rounding leaves 0.1.
  expect_correlation(random_signals(random, 2, 301), code, 0.4F);
}

TEST(IntegerKernels, TurnedSumsDoNotOverflowAtThePeak) {
  SignalBuffer constant(2, 301);
  for (int i = 0; i < 2 * constant.size(); ++i) constant[i % 2].set(i / 2, {-1, 1});
  SignalBuffer code(1, 256);
  code[0].copy_from(constant[0].slice(0, 256));
  expect_correlation(constant, code, 0.01F);
}

}  // namespace
}  // namespace utralab
