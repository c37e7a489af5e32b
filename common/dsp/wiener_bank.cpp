#include "common/dsp/wiener_bank.h"

#include <Eigen/Core>

#include <algorithm>
#include <cmath>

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

/// One value for each SNR class, so that a vector solves several classes at once.
using BySnr = Eigen::Array<double, kSnrClasses, 1>;

/// Levinson's recursion for the symmetric Toeplitz systems that have the first row `row`, but for
/// their diagonals. It replaces each right-hand side with its solution.
void solve_toeplitz(const std::vector<double>& row, const BySnr& diagonal,
                    std::vector<std::vector<BySnr>>& sides) {
  const int size = static_cast<int>(row.size());
  std::vector<BySnr> forward(size, BySnr::Zero());
  forward[0] = diagonal.inverse();
  for (std::vector<BySnr>& side : sides) side[0] /= diagonal;
  const auto last_row_times = [&](const std::vector<BySnr>& values, int n) {
    BySnr sum = BySnr::Zero();
    for (int i = 0; i < n; ++i) sum += row[n - i] * values[i];
    return sum;
  };
  for (int n = 1; n < size; ++n) {
    const BySnr error = last_row_times(forward, n);
    const BySnr scale = (1 - error.square()).inverse();
    for (int i = 0; i <= n / 2; ++i) {
      const BySnr low = forward[i];
      const BySnr high = forward[n - i];
      forward[i] = scale * (low - error * high);
      forward[n - i] = scale * (high - error * low);
    }
    for (std::vector<BySnr>& side : sides) {
      const BySnr missing = side[n] - last_row_times(side, n);
      side[n] = 0;
      for (int i = 0; i <= n; ++i) side[i] += missing * forward[n - i];
    }
  }
}

std::vector<float> design_class(double doppler, int length, std::span<const double> targets) {
  const auto correlation = [&](double distance) { return ::j0(kTwoPi * doppler * distance); };
  std::vector<double> row(length);
  std::vector<std::vector<BySnr>> solutions(targets.size());
  for (int i = 0; i < length; ++i) {
    row[i] = correlation(i);
    for (std::size_t t = 0; t < targets.size(); ++t)
      solutions[t].emplace_back(BySnr::Constant(correlation(targets[t] + length - 1 - i)));
  }
  BySnr diagonal;
  for (int snr_class = 0; snr_class < kSnrClasses; ++snr_class)
    diagonal[snr_class] = 1 + 1 / std::ldexp(kLeastSnr, snr_class);
  solve_toeplitz(row, diagonal, solutions);

  std::vector<float> weights;
  weights.reserve(kSnrClasses * targets.size() * length);
  for (int snr_class = 0; snr_class < kSnrClasses; ++snr_class) {
    for (const std::vector<BySnr>& solution : solutions) {
      for (const BySnr& weight : solution) weights.push_back(static_cast<float>(weight[snr_class]));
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
