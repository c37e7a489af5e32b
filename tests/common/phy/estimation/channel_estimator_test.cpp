// The estimator on lag profiles made from the closed-form pulse.
#include "common/phy/estimation/channel_estimator.h"

#include <gtest/gtest.h>

#include <vector>

#include "common/base/random.h"
#include "common/dsp/pulse.h"

namespace utralab {
namespace {

class FadingProfile {
 public:
  struct Path {
    double delay_chips;
    double power_db;
  };
  static constexpr float kNoisePower = 0.02F;

  FadingProfile(std::vector<Path> paths, double doppler) : paths_(std::move(paths)) {
    for (std::size_t i = 0; i < paths_.size() * kRays; ++i) {
      const double angle = kPi * (static_cast<double>(i % kRays) + random_.uniform()) / kRays;
      rays_.emplace_back(kTwoPi * doppler * std::cos(angle), random_.uniform(0, kTwoPi));
    }
    for (const Path& path : paths_) {
      for (int lag = 0; lag < kLags; ++lag) {
        pulses_.push_back(
            static_cast<float>(raised_cosine((lag - kZeroLag) / 2.0 - path.delay_chips)));
      }
    }
    for (int k = -12; k <= 12; ++k)
      noise_taps_.push_back(static_cast<float>(root_raised_cosine(k / 2.0)));
  }

  /// The profile's value at each lag.
  std::vector<Complex> truth(double time) const {
    std::vector<Complex> profile(kLags);
    for (std::size_t p = 0; p < paths_.size(); ++p) {
      std::complex<double> gain;
      for (const auto& [rate, phase] : std::span(rays_).subspan(p * kRays, kRays)) {
        gain +=
            std::polar(std::sqrt(power_from_db(paths_[p].power_db) / kRays), rate * time + phase);
      }
      for (int lag = 0; lag < kLags; ++lag)
        profile[lag] += Complex(gain) * pulses_[p * kLags + lag];
    }
    return profile;
  }

  /// The noise has passed the receive filter too.
  void observe(int time, ChannelEstimator& estimator) {
    const std::vector<Complex> profile = truth(time);
    std::vector<Complex> white(kLags + noise_taps_.size());
    for (Complex& value : white) value = std::sqrt(kNoisePower / 2) * random_.complex_normal();
    for_each_tile(estimator.wanted_tiles(), [&](int first) {
      for (int lag = first; lag < first + kTileLags; ++lag) {
        Complex value = profile[lag];
        for (std::size_t k = 0; k < noise_taps_.size(); ++k)
          value += noise_taps_[k] * white[lag + k];
        estimator.observation()[0].set(lag, value);
      }
    });
    estimator.update(kNoisePower);
  }

 private:
  static constexpr int kRays = 24;
  Random random_{5};
  std::vector<Path> paths_;
  std::vector<std::pair<double, double>> rays_;
  std::vector<float> pulses_;
  std::vector<float> noise_taps_;
};

const WienerBank& smoothing_bank() {
  static const WienerBank bank(std::array{-4.0});
  return bank;
}

/// The error of the bank's filter on one mode, if it is told the delay, power and Doppler shift.
double least_error(double power, double doppler) {
  const auto weights = smoothing_bank().weights(
      0, static_cast<float>(doppler), static_cast<float>(power / FadingProfile::kNoisePower), 1000);
  const int size = static_cast<int>(weights.size());
  const auto correlation = [&](int lag) { return power * ::j0(kTwoPi * doppler * lag); };
  double error = power;
  for (int i = 0; i < size; ++i) {
    error += weights[i] * (weights[i] * FadingProfile::kNoisePower - 2 * correlation(size - 5 - i));
    for (int k = 0; k < size; ++k) error += weights[i] * (weights[k] * correlation(i - k));
  }
  return error;
}

struct Estimation {
  double error_db;
  double doppler;
  PathSet paths;
  bool signal_present;
};

Estimation estimate_fading(std::vector<FadingProfile::Path> paths, double doppler) {
  FadingProfile fading(std::move(paths), doppler);
  ChannelEstimator estimator({.links = 1, .observations_per_slot = 5, .pilot_amplitudes = {1}},
                             smoothing_bank());
  double error = 0;
  int count = 0;
  ChannelPaths channel;
  for (int time = 0; time < 3000; ++time) {
    fading.observe(time, estimator);
    if (time < 1500 || time % 25 != 0) continue;
    estimator.estimate(0, channel);
    std::vector<Complex> rest = fading.truth(time - 4);
    for (int p = 0; p < channel.size; ++p) {
      for (int lag = 0; lag < kLags; ++lag) {
        rest[lag] -=
            channel.gains[p][0] * channel.delays[p].overlap({lag * PathDelay::kStepsPerLag});
      }
    }
    for (const Complex value : rest) error += power_of(value) / 2;
    ++count;
  }
  return {db_from_power(error / count), estimator.doppler(), estimator.paths(),
          estimator.signal_present()};
}

TEST(ChannelEstimator, FindsPathsAtFractionalDelaysOutToTwentyMicroseconds) {
  const Estimation result = estimate_fading({{0.3, 0}, {2.71, -6}, {77.15, -3}}, 0.008);
  std::vector<float> delays;
  for (const PathDelay delay : result.paths.delays()) delays.push_back(delay.chips());
  std::ranges::sort(delays);
  ASSERT_EQ(delays.size(), 3U);
  EXPECT_NEAR(delays[0], 0.3, 1.0 / 16);
  EXPECT_NEAR(delays[1], 2.71, 1.0 / 16);
  EXPECT_NEAR(delays[2], 77.15, 1.0 / 16);
}

TEST(ChannelEstimator, FollowsTheDopplerSpreadAndFiltersForIt) {
  for (const double doppler : {0.001, 0.008, 0.032}) {
    const Estimation result = estimate_fading({{0, 0}, {0.42, -9.7}}, doppler);
    EXPECT_NEAR(result.doppler / doppler, 1, 0.4) << doppler;
    // The second path's pulse has this much outside the first's.
    const double second = power_from_db(-9.7) * (1 - std::pow(raised_cosine(0.42), 2));
    const double least =
        least_error(1 + power_from_db(-9.7) - second, doppler) + least_error(second, doppler);
    EXPECT_LT(result.error_db, db_from_power(least) + 2) << doppler;
  }
}

TEST(ChannelEstimator, FindsNothingInNoise) {
  const Estimation result = estimate_fading({}, 0);
  EXPECT_EQ(result.paths.size(), 0);
  EXPECT_FALSE(result.signal_present);
}

TEST(PathDelay, InterpolatesThePulseAndItsSlope) {
  std::array<float, kLags> profile{};
  for (int lag = 0; lag < kLags; ++lag)
    profile[lag] = static_cast<float>(raised_cosine((lag - kZeroLag) / 2.0));
  for (int steps = -700; steps <= 700; steps += 53) {
    const PathDelay delay{PathDelay().steps + steps};
    const double chips = delay.chips();
    EXPECT_NEAR(delay.value_in(profile.data()), raised_cosine(chips), 2e-3);
    EXPECT_NEAR(delay.slope_in(profile.data()),
                (raised_cosine(chips + 1e-3) - raised_cosine(chips - 1e-3)) / 2e-3, 0.03);
  }
  EXPECT_NEAR(kPulseCurvature, 2 * (1 - raised_cosine(0.01)) / 1e-4, 0.01);
}

}  // namespace
}  // namespace utralab
