// How the UE moves: its speed, and its bearing from the Node B.
#pragma once

#include <memory>

#include "common/base/units.h"
#include "tools/channel/fading/timeline.h"

namespace utralab {

struct UeCourse {
  std::shared_ptr<Timeline> speed_kmh;
  std::shared_ptr<Timeline> bearing_deg;  ///< From the broadside of the Node B's array.

  /// Fading is a function of this, so a change of speed makes no jump in it.
  double wavelengths_travelled(double air_s, double carrier_hz) const {
    return speed_kmh->integral(air_s) * doppler_hz_per_kmh(carrier_hz);
  }

  /// The fastest turn of any ray in a short time, for a Node B array of this length in wavelengths.
  double max_doppler_hz(double from_s, double to_s, double carrier_hz, double aperture) const {
    const double turn_deg = std::abs(bearing_deg->at(to_s) - bearing_deg->at(from_s));
    return std::max(speed_kmh->at(from_s), speed_kmh->at(to_s)) * doppler_hz_per_kmh(carrier_hz) +
           aperture * turn_deg * kPi / 180 / (to_s - from_s);
  }

  static double doppler_hz_per_kmh(double carrier_hz) {
    return carrier_hz / kSpeedOfLightMps / 3.6;
  }
};

}  // namespace utralab
