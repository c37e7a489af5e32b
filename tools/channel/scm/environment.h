// The environments of TR 25.996 Table 3-1 with the approved version's values, their path loss, and
// their correlated bulk parameters (clause 3.6).
#pragma once

#include "common/base/random.h"
#include "tools/channel/scm/drop.h"

namespace utralab {

/// Of 10^(mean + deviation x), for a standard normal x.
struct LogNormal {
  double mean = 0;
  double deviation = 0;

  double at(double normal) const { return std::pow(10, mean + deviation * normal); }
};

struct PathLoss {
  double intercept_db = 0;
  double slope_db = 0;
  double shadowing_db = 0;  ///< Standard deviation.

  double at_db(double distance_m) const { return intercept_db + slope_db * std::log10(distance_m); }
};

struct Environment {
  bool microcell = false;
  LogNormal delay_spread_s{};
  double delay_ratio = 0;  ///< rDS.
  LogNormal angle_spread_deg{};
  double angle_ratio = 0;  ///< rAS.
  PathLoss path_loss{};
  double least_distance_m = 35;
  double cell_radius_m = 1732;  ///< To a corner of the hexagon, for sites 3 km apart.
};

inline constexpr Environment kSuburbanMacro{false,        {-6.8, 0.288}, 1.4,
                                            {0.69, 0.13}, 1.2,           {31.5, 35, 8}};
inline constexpr Environment kUrbanMacro8{false,        {-6.18, 0.18}, 1.7,
                                          {0.81, 0.34}, 1.3,           {34.5, 35, 8}};
inline constexpr Environment kUrbanMacro15{false,        {-6.18, 0.18}, 1.7,
                                           {1.18, 0.21}, 1.3,           {34.5, 35, 8}};
inline constexpr Environment kUrbanMicro{
    .microcell = true, .path_loss = {34.53, 38, 10}, .least_distance_m = 20, .cell_radius_m = 500};
inline constexpr PathLoss kLineOfSightPathLoss{30.18, 26, 4};

/// `ue_shadowing` is one standard normal value that all sites of a UE share. It gives their
/// shadowing a correlation of 0.5.
BulkParameters draw_bulk_parameters(const Environment& environment, const PathLoss& path_loss,
                                    double ue_shadowing, Random& random);

/// A place, as its Node B sees it.
struct PolarPlace {
  double distance_m = 0;
  double angle_deg = 0;
};

/// Uniform over the hexagonal cell, outside `least_distance_m`.
PolarPlace draw_place_in_cell(const Environment& environment, double least_distance_m,
                              Random& random);

}  // namespace utralab
