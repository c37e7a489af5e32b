#include "common/phy/estimation/path_set.h"

#include <cmath>
#include <cstdlib>
#include <vector>

#include "common/base/units.h"
#include "common/dsp/pulse.h"

namespace utralab {
namespace {

/// A Kaiser-windowed sinc. Its error on the raised-cosine pulse is under -55 dB.
double interpolator(double lags) {
  constexpr double kBeta = 5.2;
  const double edge = 2 * lags / PathDelay::kTaps;
  const double window = std::cyl_bessel_i(0, kBeta * std::sqrt(std::max(0.0, 1 - edge * edge))) /
                        std::cyl_bessel_i(0, kBeta);
  return window * (lags == 0 ? 1 : std::sin(kPi * lags) / (kPi * lags));
}

struct FractionTables {
  std::array<float, PathDelay::kTaps> taps;
  std::array<float, PathDelay::kTaps> slope_taps;
  std::array<float, PathDelay::kPulseLags> pulse;
};

const FractionTables& tables_for(PathDelay delay) {
  static const std::vector<FractionTables> tables = [] {
    std::vector<FractionTables> all(PathDelay::kStepsPerLag);
    for (int step = 0; step < PathDelay::kStepsPerLag; ++step) {
      const double fraction = static_cast<double>(step) / PathDelay::kStepsPerLag;
      for (int k = 0; k < PathDelay::kTaps; ++k) {
        constexpr double kHalfStepLags = 0.01;
        const int tap_lag = k - (PathDelay::kTaps / 2 - 1);
        const double lags = fraction - tap_lag;
        all[step].taps[k] = static_cast<float>(interpolator(lags));
        all[step].slope_taps[k] = static_cast<float>(
            (interpolator(lags + kHalfStepLags) - interpolator(lags - kHalfStepLags)) /
            kHalfStepLags);
      }
      for (int k = 0; k < PathDelay::kPulseLags; ++k) {
        const double lags = k - (PathDelay::kPulseReach - 1) - fraction;
        all[step].pulse[k] = static_cast<float>(raised_cosine(lags / 2));
      }
    }
    return all;
  }();
  return tables[delay.steps % PathDelay::kStepsPerLag];
}

float apply_taps(const std::array<float, PathDelay::kTaps>& taps, const float* values) {
  std::array<float, 4> sums{};
  for (int k = 0; k < 4; ++k) sums[k] = taps[k] * values[k] + taps[k + 4] * values[k + 4];
  return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

}  // namespace

void prepare_path_tables() { tables_for({}); }

std::span<const float, PathDelay::kTaps> PathDelay::taps() const { return tables_for(*this).taps; }

float PathDelay::value_in(const float* profile) const {
  return apply_taps(tables_for(*this).taps, profile + first_tap_lag());
}

float PathDelay::slope_in(const float* profile) const {
  return apply_taps(tables_for(*this).slope_taps, profile + first_tap_lag());
}

std::span<const float, PathDelay::kPulseLags> PathDelay::pulse() const {
  return tables_for(*this).pulse;
}

float PathDelay::overlap(PathDelay other) const {
  const PathDelay apart{std::abs(steps - other.steps)};
  return apart.first_pulse_lag() > 0 ? 0 : apart.pulse()[-apart.first_pulse_lag()];
}

PathSet::PathSet(std::span<const PathDelay> delays) {
  // Keeps the factor finite if two paths all but coincide.
  constexpr float kLeastShare = 1e-3F;
  for (const PathDelay delay : delays) {
    Values row = modes_of(delay);
    float share = 1;
    for (int m = 0; m < size_; ++m) share -= row[m] * row[m];
    row[size_] = 1 / std::sqrt(std::max(share, kLeastShare));
    cholesky_[size_] = row;
    delays_[size_++] = delay;
  }
}

void PathSet::values_to_modes(float* rows, int width) const {
  for (int p = 0; p < size_; ++p) {
    float* row = rows + p * width;
    for (int m = 0; m < p; ++m) {
      const float factor = cholesky_[p][m];
      for (int i = 0; i < width; ++i) row[i] -= factor * rows[m * width + i];
    }
    const float scale = cholesky_[p][p];
    for (int i = 0; i < width; ++i) row[i] *= scale;
  }
}

void PathSet::modes_to_gains(float* rows, int width) const {
  for (int m = size_ - 1; m >= 0; --m) {
    float* row = rows + m * width;
    for (int p = m + 1; p < size_; ++p) {
      const float factor = cholesky_[p][m];
      for (int i = 0; i < width; ++i) row[i] -= factor * rows[p * width + i];
    }
    const float scale = cholesky_[m][m];
    for (int i = 0; i < width; ++i) row[i] *= scale;
  }
}

PathSet::Values PathSet::modes_of(PathDelay delay) const {
  Values values{};
  for (int p = 0; p < size_; ++p) values[p] = delay.overlap(delays_[p]);
  values_to_modes(values.data());
  return values;
}

float PathSet::distinct_share(int path) const {
  Values unit{};
  unit[path] = 1;
  values_to_modes(unit.data());
  float inverse = 0;
  for (const float value : unit) inverse += value * value;
  return 1 / inverse;
}

}  // namespace utralab
