// Where a drop's users are, and how fast they move (TR 25.848 A.3.4).
#pragma once

#include <vector>

#include "tools/syssim/network/coverage.h"

namespace utralab {

/// It keeps its place for the drop. Its speed only sets how fast its channel fades.
struct PlacedUser {
  MapPoint place;
  MeanGains mean;

  int serving_sector() const { return mean.serving_sector(); }
};

/// For a single link, its users all have the channel's geometry.
std::vector<PlacedUser> place_users(const SystemConfig& config);

/// The channel's, or one from Table 38.
double draw_speed_kmh(const SystemConfig& config, Random& random);

/// A user of Table 38 who stands still has Rician fading with this K and Doppler spread.
inline constexpr double kStationaryRiceDb = 12;
inline constexpr double kStationaryDopplerHz = 2;

}  // namespace utralab
