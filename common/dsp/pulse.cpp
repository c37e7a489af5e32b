#include "common/dsp/pulse.h"

#include <cmath>

#include "common/base/units.h"

namespace utralab {
namespace {

// Both formulas are 0/0 at a few instants, where the pulses are smooth.
constexpr double kSingularityStep = 1e-6;

}  // namespace

double root_raised_cosine(double chips) {
  double t = std::abs(chips);
  if (t < kSingularityStep || std::abs(4 * kRollOff * t - 1) < kSingularityStep / 4) {
    t += kSingularityStep;
  }
  const double x = 4 * kRollOff * t;
  return (std::sin(kPi * t * (1 - kRollOff)) + x * std::cos(kPi * t * (1 + kRollOff))) /
         (kPi * t * (1 - x * x));
}

double raised_cosine(double chips) {
  double t = std::abs(chips);
  if (t < kSingularityStep || std::abs(2 * kRollOff * t - 1) < kSingularityStep / 4) {
    t += kSingularityStep;
  }
  const double x = 2 * kRollOff * t;
  return std::sin(kPi * t) / (kPi * t) * std::cos(kPi * kRollOff * t) / (1 - x * x);
}

double raised_cosine_spectrum(double frequency) {
  const double into_slope = (std::abs(frequency) - (1 - kRollOff) / 2) / kRollOff;
  if (into_slope <= 0) return 1;
  if (into_slope >= 1) return 0;
  return (1 + std::cos(kPi * into_slope)) / 2;
}

}  // namespace utralab
