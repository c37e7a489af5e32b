#include "tools/channel/scm/random_drop.h"

#include <algorithm>
#include <complex>

#include "common/base/air_time.h"
#include "tools/channel/fading/fading_model.h"
#include "tools/channel/scm/antennas.h"

namespace utralab {
namespace {

// Table 3-2. Each offset serves with both signs.
using RayOffsets = std::array<double, kRaysPerPath / 2>;
constexpr RayOffsets kMacroOffsetsDeg{0.0894, 0.2826, 0.4984, 0.7431, 1.0257,
                                      1.3594, 1.7688, 2.2961, 3.0389, 4.3101};
constexpr RayOffsets kMicroOffsetsDeg{0.2236, 0.7064, 1.2461, 1.8578, 2.5642,
                                      3.3986, 4.4220, 5.7403, 7.5974, 10.7753};
constexpr RayOffsets kUeOffsetsDeg{1.5679,  4.9447,  8.7224,  13.0045, 17.9492,
                                   23.7899, 30.9538, 40.1824, 53.1816, 75.4274};

constexpr double kPathShadowingDb = 3;
constexpr int kFarPaths = 2;

struct MeanPath {
  double delay_s = 0;
  double power = 0;
  double nodeb_deg = 0;
  double ue_deg = 0;
};
using Cluster = std::vector<MeanPath>;

void start_at_zero_delay(Cluster& paths) {
  std::ranges::sort(paths, {}, &MeanPath::delay_s);
  const double first_s = paths.front().delay_s;
  for (MeanPath& path : paths) path.delay_s -= first_s;
}

/// Steps 4 to 7 of clause 3.3.1. The powers are not normalised.
Cluster macro_cluster(const Environment& environment, const BulkParameters& bulk, int count,
                      Random& random) {
  const double mean_delay_s = environment.delay_ratio * bulk.delay_spread_s;
  Cluster paths(count);
  std::vector<double> angles_deg;
  for (MeanPath& path : paths) {
    path.delay_s = -mean_delay_s * std::log(1 - random.uniform());
    angles_deg.push_back(environment.angle_ratio * bulk.angle_spread_deg * random.normal());
  }
  start_at_zero_delay(paths);
  std::ranges::sort(angles_deg, {}, [](double angle) { return std::abs(angle); });
  for (int n = 0; n < count; ++n) {
    paths[n].power = std::exp((1 - environment.delay_ratio) * paths[n].delay_s / mean_delay_s) *
                     power_from_db(kPathShadowingDb * random.normal());
    paths[n].nodeb_deg = angles_deg[n];
  }
  return paths;
}

/// Steps 4 to 7 of clause 3.3.2.
Cluster micro_cluster(Random& random) {
  Cluster paths(kDropPaths);
  for (MeanPath& path : paths) path.delay_s = random.uniform(0, 1.2e-6);
  start_at_zero_delay(paths);
  for (MeanPath& path : paths) {
    path.power = power_from_db(-10 * path.delay_s * 1e6 + kPathShadowingDb * random.normal());
    path.nodeb_deg = random.uniform(-40, 40);
  }
  return paths;
}

std::complex<double> point_of(PolarPlace place) {
  return std::polar(place.distance_m, place.angle_deg * kRadiansPerDegree);
}

/// Clause 3.5.2. Its powers are relative to the first cluster's shadowing.
Cluster far_cluster(const DropConfig& config, PolarPlace scatterer, double first_shadowing_db,
                    Random& random) {
  constexpr double kMostLossDb = 10;
  const Environment& environment = config.environment;
  const BulkParameters bulk =
      draw_bulk_parameters(environment, environment.path_loss, config.ue.shadowing, random);
  const std::complex<double> to_ue = config.distance_m - point_of(scatterer);
  const double excess_s =
      std::max(scatterer.distance_m + std::abs(to_ue) - config.distance_m, 0.0) / kSpeedOfLightMps;
  const double gain_db =
      bulk.shadowing_db - first_shadowing_db - std::min(excess_s * 1e6, kMostLossDb);
  Cluster paths = macro_cluster(environment, bulk, kFarPaths, random);
  for (MeanPath& path : paths) {
    path.delay_s += excess_s;
    path.power *= power_from_db(gain_db);
    path.nodeb_deg += scatterer.angle_deg;
    path.ue_deg = std::arg(to_ue) / kRadiansPerDegree;
  }
  return paths;
}

Cluster draw_mean_paths(const DropConfig& config, const BulkParameters& bulk, Random& random) {
  if (config.environment.microcell) return micro_cluster(random);
  if (!config.far_scatterer) return macro_cluster(config.environment, bulk, kDropPaths, random);
  Cluster paths = macro_cluster(config.environment, bulk, kDropPaths - kFarPaths, random);
  const Cluster far = far_cluster(config, *config.far_scatterer, bulk.shadowing_db, random);
  paths.insert(paths.end(), far.begin(), far.end());
  std::ranges::stable_sort(paths, {}, &MeanPath::delay_s);
  return paths;
}

/// Step 9, or clause 3.5.4 in its place. The powers sum to one.
void draw_arrival_angles(const DropConfig& config, Cluster& paths, Random& random) {
  if (config.ue.in_canyon) {
    const double street_deg =
        config.ue.travel_deg - config.nodeb_direction_deg + (random.chance(0.5) ? 180 : 0);
    for (MeanPath& path : paths) path.ue_deg = street_deg;
    return;
  }
  const double per_db = config.environment.microcell ? 0.265 : 0.2175;
  for (MeanPath& path : paths) {
    path.ue_deg += 104.12 * (1 - std::exp(per_db * db_from_power(path.power))) * random.normal();
  }
}

/// Step 17 of clause 3.5.1.
double draw_xpd_db(const Environment& environment, double path_power, Random& random) {
  if (environment.microcell) return 8 + 8 * random.normal();
  return 7.2 + 0.34 * db_from_power(path_power) + 5.5 * random.normal();
}

/// Steps 8, 10 and 11, and the rounding of step 4.
SpatialPath with_rays(const Environment& environment, const MeanPath& mean, Random& random) {
  constexpr double kDelayStepS = 1 / (16 * kChipRateHz);
  const auto offset = [](const RayOffsets& offsets, int m) {
    return m % 2 == 0 ? offsets[m / 2] : -offsets[m / 2];
  };
  const double cross_polar_ratio = power_from_db(-draw_xpd_db(environment, mean.power, random));
  const RayOffsets& nodeb_offsets = environment.microcell ? kMicroOffsetsDeg : kMacroOffsetsDeg;
  SpatialPath path{std::min(kDelayStepS * std::round(mean.delay_s / kDelayStepS), kMaxPathDelayS),
                   std::vector<Ray>(kRaysPerPath)};
  for (int m = 0; m < kRaysPerPath; ++m) {
    path.rays[m] = {.power = mean.power / kRaysPerPath,
                    .ue_deg = mean.ue_deg + offset(kUeOffsetsDeg, m),
                    .cross_polar_ratio = cross_polar_ratio};
  }
  shuffle_rays(path.rays, random);
  for (int m = 0; m < kRaysPerPath; ++m) {
    path.rays[m].nodeb_deg = mean.nodeb_deg + offset(nodeb_offsets, m);
  }
  return path;
}

}  // namespace

UeSurroundings UeSurroundings::draw(bool urban_canyon, Random& random) {
  constexpr double kCanyonShare = 0.9;
  return {random.normal(), random.uniform(-180, 180), random.chance(kCanyonShare) && urban_canyon};
}

Drop draw_drop(const DropConfig& config, Random& random) {
  constexpr double kLineOfSightReachM = 300;
  const Environment& environment = config.environment;
  Drop drop{.nodeb_direction_deg = config.nodeb_direction_deg, .travel_deg = config.ue.travel_deg};
  drop.line_of_sight = random.chance(1 - config.distance_m / kLineOfSightReachM) &&
                       config.line_of_sight && environment.microcell;
  const PathLoss& path_loss = drop.line_of_sight ? kLineOfSightPathLoss : environment.path_loss;
  drop.path_loss_db = path_loss.at_db(std::max(config.distance_m, environment.least_distance_m));
  drop.bulk = draw_bulk_parameters(environment, path_loss, config.ue.shadowing, random);

  Cluster paths = draw_mean_paths(config, drop.bulk, random);
  double total_power = 0;
  for (const MeanPath& path : paths) total_power += path.power;
  for (MeanPath& path : paths) path.power /= total_power;
  draw_arrival_angles(config, paths, random);
  for (const MeanPath& path : paths) drop.paths.push_back(with_rays(environment, path, random));

  if (drop.line_of_sight) {
    const double rice_factor = power_from_db(13 - 0.03 * config.distance_m);
    drop.paths.front().rays.push_back({.power = rice_factor, .direct = true});
    drop.normalise();
  }
  return drop;
}

FarScatterers draw_far_scatterers(const Environment& environment, Random& random) {
  constexpr double kNearestM = 500;
  FarScatterers scatterers;
  for (PolarPlace& place : scatterers) place = draw_place_in_cell(environment, kNearestM, random);
  return scatterers;
}

PolarPlace nearest_far_scatterer(const FarScatterers& scatterers, PolarPlace ue) {
  const PolarPlace nearest = std::ranges::min(
      scatterers, {}, [&](PolarPlace place) { return std::abs(point_of(place) - point_of(ue)); });
  return {nearest.distance_m, wrapped_deg(nearest.angle_deg - ue.angle_deg)};
}

void shuffle_rays(std::vector<Ray>& rays, Random& random) {
  // std::shuffle differs between standard libraries.
  for (auto count = static_cast<int>(rays.size()); count > 1; --count) {
    std::swap(rays[count - 1], rays[random.below(count)]);
  }
}

}  // namespace utralab
