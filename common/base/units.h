// Decibels, and the level that all transmitters and the simulated channel agree on.
#pragma once

#include <cmath>
#include <numbers>

namespace utralab {

inline constexpr double kPi = std::numbers::pi;
inline constexpr double kTwoPi = 2 * kPi;
inline constexpr double kSpeedOfLightMps = 299792458.0;

/// RMS sample value, of full scale 1, at full power: a Node B's Ior summed over its antennas, or
/// a UE's maximum. It leaves 14 dB for peaks.
inline constexpr float kFullPowerRms = 0.2F;
/// RMS sample value at a receiver's converter that gain control aims for. It leaves 20 dB for peaks
/// and fading.
inline constexpr float kConverterRms = 0.1F;

template <class Real>
Real power_from_db(Real db) {
  return std::pow(Real{10}, db / 10);
}
template <class Real>
Real amplitude_from_db(Real db) {
  return std::pow(Real{10}, db / 20);
}
template <class Real>
Real db_from_power(Real power) {
  return 10 * std::log10(power);
}

}  // namespace utralab
