// Angles, antenna patterns and linear arrays (TR 25.996 clauses 2.4, 2.5.1 and 3.5.1).
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "common/base/units.h"

namespace utralab {

inline constexpr double kRadiansPerDegree = kPi / 180;

/// The same direction, from -180 to 180.
inline double wrapped_deg(double angle_deg) { return angle_deg - 360 * std::rint(angle_deg / 360); }

enum class SectorPattern { three_sector, six_sector, omni };

/// Relative to the boresight, which is the array's broadside.
inline double pattern_db(SectorPattern pattern, double angle_deg) {
  if (pattern == SectorPattern::omni) return 0;
  const bool narrow = pattern == SectorPattern::six_sector;
  const double beamwidths = wrapped_deg(angle_deg) / (narrow ? 35 : 70);
  return -std::min(12 * beamwidths * beamwidths, narrow ? 23.0 : 20.0);
}

inline double boresight_gain_dbi(SectorPattern pattern) {
  if (pattern == SectorPattern::omni) return 0;
  return pattern == SectorPattern::six_sector ? 17 : 14;
}

inline constexpr double kUeAntennaGainDbi = -1;

struct ArrayElement {
  double position = 0;   ///< Along the array, in wavelengths.
  double slant_deg = 0;  ///< Of an ideal dipole, from the vertical.
};
using LinearArray = std::vector<ArrayElement>;

inline double aperture_of(const LinearArray& array) {
  const auto [first, last] = std::ranges::minmax(array, {}, &ArrayElement::position);
  return last.position - first.position;
}

}  // namespace utralab
