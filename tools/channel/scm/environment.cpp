#include "tools/channel/scm/environment.h"

#include "tools/channel/scm/antennas.h"

namespace utralab {

BulkParameters draw_bulk_parameters(const Environment& environment, const PathLoss& path_loss,
                                    double ue_shadowing, Random& random) {
  constexpr double kDelayWithAngle = 0.5;
  constexpr double kShadowWithDelay = -0.6;
  constexpr double kShadowWithAngle = -0.6;
  constexpr double kBetweenSites = 0.5;
  // The Cholesky factor of the correlations, less the share of the shadowing that sites have in
  // common.
  const double angle_own = std::sqrt(1 - kDelayWithAngle * kDelayWithAngle);
  const double shadow_by_angle =
      (kShadowWithAngle - kShadowWithDelay * kDelayWithAngle) / angle_own;
  const double shadow_own = std::sqrt(1 - kBetweenSites - kShadowWithDelay * kShadowWithDelay -
                                      shadow_by_angle * shadow_by_angle);
  const double delay = random.normal();
  const double angle = random.normal();
  const double shadow = kShadowWithDelay * delay + shadow_by_angle * angle +
                        shadow_own * random.normal() + std::sqrt(kBetweenSites) * ue_shadowing;
  if (environment.microcell) return {.shadowing_db = path_loss.shadowing_db * shadow};
  return {environment.delay_spread_s.at(delay),
          environment.angle_spread_deg.at(kDelayWithAngle * delay + angle_own * angle),
          path_loss.shadowing_db * shadow};
}

PolarPlace draw_place_in_cell(const Environment& environment, double least_distance_m,
                              Random& random) {
  const double to_side_m = environment.cell_radius_m * std::numbers::sqrt3 / 2;
  while (true) {
    const PolarPlace place{environment.cell_radius_m * std::sqrt(random.uniform()),
                           random.uniform(-180, 180)};
    const double from_side_deg = std::remainder(place.angle_deg, 60);
    if (place.distance_m >= least_distance_m &&
        place.distance_m * std::cos(from_side_deg * kRadiansPerDegree) <= to_side_m) {
      return place;
    }
  }
}

}  // namespace utralab
