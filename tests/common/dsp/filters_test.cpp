#include <gtest/gtest.h>

#include <complex>
#include <vector>
// liquid.h takes std::complex only if it is declared first.
#include <liquid/liquid.h>

#include "common/dsp/fft.h"
#include "common/dsp/matched_filter.h"
#include "common/dsp/pulse_shaper.h"
#include "common/dsp/wiener_bank.h"
#include "tests/support/random_signals.h"

namespace utralab {
namespace {

TEST(Pulse, EqualsLiquidsDesigns) {
  constexpr int kSamples = 8;
  constexpr int kCentre = kSamples * kPulseReachChips;
  std::vector<float> root(2 * kCentre + 1);
  std::vector<float> full(root.size());
  liquid_firdes_rrcos(kSamples, kPulseReachChips, static_cast<float>(kRollOff), 0, root.data());
  liquid_firdes_rcos(kSamples, kPulseReachChips, static_cast<float>(kRollOff), 0, full.data());
  for (int i = 0; i <= 2 * kCentre; ++i) {
    const double chips = static_cast<double>(i - kCentre) / kSamples;
    EXPECT_NEAR(root_raised_cosine(chips), root[i], 1e-4) << chips;
    EXPECT_NEAR(raised_cosine(chips), full[i], 1e-4) << chips;
  }
}

TEST(Pulse, IsSmoothThroughItsSingularPoints) {
  const double root_point = 1 / (4 * kRollOff);
  EXPECT_NEAR(root_raised_cosine(root_point), root_raised_cosine(root_point + 1e-4), 1e-3);
  EXPECT_NEAR(raised_cosine(2 * root_point), raised_cosine(2 * root_point + 1e-4), 1e-3);
}

TEST(PulseFilters, ChipsSurviveAnyTimingAndACarrierOffset) {
  Random random(2);
  const SignalBuffer sent = random_signals(random, 1, 1024);
  SlidingSignals chips(1, 64, sent.size());
  chips.append(sent.size()).copy_from(sent.view());
  for (const double first_chip : {20.0, 20.13, 20.5, 20.871}) {
    SignalBuffer samples(1, 1536);
    PulseShaper(768).shape(chips, first_chip, samples.view());
    for (int i = 0; i < samples.size(); ++i) {
      samples[0].set(i, samples[0][i] * std::polar(1.0F, 0.3F + 0.01F * static_cast<float>(i)));
    }
    const auto window = MatchedFilter::window(2 * (100 - first_chip), 512);
    SignalBuffer branches(2, 512);
    MatchedFilter(512).filter(
        window, samples.view().slice(static_cast<int>(window.first), window.size),
        {0.3 + 0.01 * static_cast<double>(window.first), 0.01}, branches.view());
    float error = 0;
    for (int i = 0; i < 512; ++i) error += power_of(branches[0][i] - sent[0][100 + i]) / 512;
    EXPECT_LT(db_from_power(error), -44) << first_chip;
  }
}

TEST(PulseFilters, ARunWithANonFiniteSampleIsCleared) {
  Random random(3);
  SignalBuffer branches = random_signals(random, 2, 256);
  EXPECT_NEAR(usable_chip_power(branches.view()), 1, 0.2);
  branches[0].re[7] = std::nanf("");
  EXPECT_GT(usable_chip_power(branches.view()), 0);
  EXPECT_EQ(branches[0][7], Complex());
}

TEST(Fft, EqualsTheDftAndInverts) {
  Random random(4);
  const SignalBuffer in = random_signals(random, 1, 32);
  SignalBuffer out(1, 32);
  Fft fft(32);
  fft.forward(in[0], out[0]);
  Complex bin;
  for (int i = 0; i < 32; ++i) bin += in[0][i] * Complex(std::polar(1.0, -kTwoPi * 5 * i / 32));
  EXPECT_LT(std::abs(out[0][5] - bin), 1e-4F);
  fft.inverse(out[0], out[0]);
  EXPECT_LT(std::abs(out[0][9] / 32.0F - in[0][9]), 1e-5F);
}

TEST(WienerBank, WeightsSolveTheNormalEquations) {
  // Both lie on the bank's grid.
  constexpr double kDoppler = 0.0004 * 32;
  constexpr double kSnr = 8;
  const std::array targets{-2.5, 3.0};
  const WienerBank bank(targets);
  for (int target = 0; target < 2; ++target) {
    const auto weights = bank.weights(target, static_cast<float>(kDoppler), kSnr, 1000);
    const int size = static_cast<int>(weights.size());
    const auto correlation = [](double lag) {
      return std::cyl_bessel_j(0, std::abs(kTwoPi * kDoppler * lag));
    };
    for (int row = 0; row < size; row += 7) {
      double sum = weights[row] / kSnr;
      for (int i = 0; i < size; ++i) sum += correlation(row - i) * weights[i];
      EXPECT_NEAR(sum, correlation(targets[target] + size - 1 - row), 1e-5);
    }
  }
}

TEST(WienerBank, UsesNoMoreObservationsThanThereAre) {
  const WienerBank bank(std::array{0.0});
  for (const int observations : {1, 2, 3, 9, 100}) {
    EXPECT_LE(std::ssize(bank.weights(0, 0, 100, observations)), observations);
  }
}

TEST(SlidingSignals, KeepsItsHistoryAcrossManyAppends) {
  SlidingSignals stream(1, 10, 7);
  stream.restart(-20);
  for (int step = 0; step < 50; ++step) {
    const std::int64_t first = stream.end();
    const Signal room = stream.append(7)[0];
    for (int i = 0; i < 7; ++i) room.set(i, static_cast<float>(first + i));
    if (step >= 2) {
      EXPECT_EQ(stream.at(first - 10, 17)[0][0].real(), static_cast<float>(first - 10));
    }
  }
}

}  // namespace
}  // namespace utralab
