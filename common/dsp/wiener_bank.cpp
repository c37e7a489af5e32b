#include "common/dsp/wiener_bank.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/base/units.h"

namespace utralab {
namespace {

constexpr double kLeastDoppler = 0.0004;
constexpr int kDopplerClasses = 21;  // Half an octave apart, up to 0.41.
constexpr double kLeastSnr = 1.0 / 32;
constexpr int kSnrClasses = 18;  // An octave apart, up to 36 dB.
constexpr double kCyclesSpanned = 1.5;

// After the fastest class come plain averages of ever fewer observations, for the very start.
constexpr int kShortestFullLength = 8;
constexpr int kStartingClasses = 3;

/// Levinson's recursion for the symmetric Toeplitz system with first row `row`, and several
/// right-hand sides, which it replaces with the solutions.
void solve_toeplitz(const std::vector<double>& row, std::vector<std::vector<double>>& sides) {
  const int size = static_cast<int>(row.size());
  std::vector<double> backward{1 / row[0]};
  std::vector<double> grown;
  for (std::vector<double>& side : sides) side[0] /= row[0];
  for (int n = 1; n < size; ++n) {
    const double error = std::transform_reduce(backward.begin(), backward.end(), &row[1], 0.0);
    grown.assign(n + 1, 0);
    const double scale = 1 / (1 - error * error);
    for (int i = 0; i < n; ++i) {
      grown[i + 1] += scale * backward[i];
      grown[i] -= scale * error * backward[n - 1 - i];
    }
    backward.swap(grown);
    for (std::vector<double>& side : sides) {
      const double missing =
          side[n] - std::transform_reduce(side.begin(), side.begin() + n, row.rend() - 1 - n, 0.0);
      side[n] = 0;
      for (int i = 0; i <= n; ++i) side[i] += missing * backward[i];
    }
  }
}

std::vector<float> design_class(double doppler, int length, std::span<const double> targets) {
  const auto correlations = [&](double first_distance) {
    std::vector<double> values(length);
    for (int i = 0; i < length; ++i) values[i] = ::j0(kTwoPi * doppler * (first_distance - i));
    return values;
  };
  std::vector<double> row = correlations(0);
  std::vector<std::vector<double>> wanted;
  for (const double target : targets) wanted.push_back(correlations(target + length - 1));

  std::vector<float> weights;
  for (int snr_class = 0; snr_class < kSnrClasses; ++snr_class) {
    row[0] = 1 + 1 / std::ldexp(kLeastSnr, snr_class);
    std::vector<std::vector<double>> solutions = wanted;
    solve_toeplitz(row, solutions);
    for (const std::vector<double>& solution : solutions) {
      for (const double weight : solution) weights.push_back(static_cast<float>(weight));
    }
  }
  return weights;
}

/// The nearest of `count` classes, for a position in steps that may be infinite or NaN.
int nearest_class(double steps, int count) {
  return steps > 0 ? static_cast<int>(std::min(steps + 0.5, count - 1.0)) : 0;
}

}  // namespace

WienerBank::WienerBank(std::span<const double> targets, int longest)
    : targets_(static_cast<int>(targets.size())) {
  double doppler = 0;
  for (int i = 0; i < kDopplerClasses; ++i) {
    doppler = kLeastDoppler * std::exp2(i / 2.0);
    const int length =
        std::clamp(static_cast<int>(kCyclesSpanned / doppler), kShortestFullLength, longest);
    classes_.push_back({length, design_class(doppler, length, targets)});
  }
  for (int i = 1; i <= kStartingClasses; ++i) {
    const int length = kShortestFullLength >> i;
    classes_.push_back({length, design_class(kLeastDoppler, length, targets)});
  }
}

std::span<const float> WienerBank::weights(int target, float doppler, float snr,
                                           int observations) const {
  auto chosen =
      classes_.begin() + nearest_class(2 * std::log2(doppler / kLeastDoppler), kDopplerClasses);
  while (chosen->length > std::max(observations, 1)) ++chosen;
  const int snr_class = nearest_class(std::log2(snr / kLeastSnr), kSnrClasses);
  return std::span(chosen->weights)
      .subspan((snr_class * targets_ + target) * chosen->length, chosen->length);
}

}  // namespace utralab
