#include "tools/channel/fractional_delay.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

#include "common/base/units.h"

namespace utralab {
namespace {

constexpr int kDesignedFractions = 64;
using DelayTable = std::array<DelayTaps, kDesignedFractions + 1>;

/// The autocorrelation of a signal that is flat over the design band.
double band_autocorrelation(double lag) {
  constexpr double kBandEdgeOfRate = 0.31;
  const double angle = kTwoPi * kBandEdgeOfRate * lag;
  return angle == 0 ? 1 : std::sin(angle) / angle;
}

DelayTable design_delay_table() {
  using Matrix = Eigen::Matrix<double, kDelayTaps, kDelayTaps>;
  using Vector = Eigen::Matrix<double, kDelayTaps, 1>;
  Matrix between_taps;
  for (int i = 0; i < kDelayTaps; ++i) {
    for (int k = 0; k < kDelayTaps; ++k) between_taps(i, k) = band_autocorrelation(i - k);
  }
  const Eigen::LLT<Matrix> solver(between_taps);
  DelayTable table{};
  for (int row = 0; row <= kDesignedFractions; ++row) {
    const double position = kDelayTapsBehind + static_cast<double>(row) / kDesignedFractions;
    Vector with_wanted;
    for (int k = 0; k < kDelayTaps; ++k) with_wanted(k) = band_autocorrelation(k - position);
    const Vector taps = solver.solve(with_wanted);
    for (int k = 0; k < kDelayTaps; ++k) table[row][k] = static_cast<float>(taps(k));
  }
  return table;
}

}  // namespace

DelayTaps fractional_delay_taps(double fraction) {
  static const DelayTable table = design_delay_table();
  const double position = fraction * kDesignedFractions;
  const int row = std::min(static_cast<int>(position), kDesignedFractions - 1);
  const auto weight = static_cast<float>(position - row);
  DelayTaps taps;
  for (int k = 0; k < kDelayTaps; ++k) {
    taps[k] = table[row][k] + weight * (table[row + 1][k] - table[row][k]);
  }
  return taps;
}

}  // namespace utralab
