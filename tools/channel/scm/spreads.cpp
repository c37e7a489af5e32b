#include "tools/channel/scm/spreads.h"

#include <algorithm>
#include <utility>

#include "common/base/air_time.h"
#include "tools/channel/scm/antennas.h"

namespace utralab {
namespace {

/// For weights that sum to one.
struct WeightedMoments {
  double mean = 0;
  double mean_square = 0;

  void add(double value, double weight) {
    mean += weight * value;
    mean_square += weight * value * value;
  }
  double deviation() const { return std::sqrt(std::max(mean_square - mean * mean, 0.0)); }
};

}  // namespace

double delay_spread_s(const Drop& drop) {
  WeightedMoments moments;
  for (const SpatialPath& path : drop.paths) moments.add(path.delay_s, path.power());
  return moments.deviation();
}

double angle_spread_deg(const Drop& drop, double Ray::*angle) {
  WeightedMoments moments;
  for (const SpatialPath& path : drop.paths) {
    for (const Ray& ray : path.rays) moments.add(wrapped_deg(ray.*angle), ray.power);
  }
  return moments.deviation();
}

double circular_spread_deg(const Drop& drop, double Ray::*angle) {
  std::vector<std::pair<double, double>> angles_and_powers;
  WeightedMoments moments;
  for (const SpatialPath& path : drop.paths) {
    for (const Ray& ray : path.rays) {
      angles_and_powers.emplace_back(wrapped_deg(ray.*angle), ray.power);
      moments.add(angles_and_powers.back().first, ray.power);
    }
  }
  std::ranges::sort(angles_and_powers);
  double least = moments.deviation();
  for (const auto& [angle_deg, power] : angles_and_powers) {
    moments.add(angle_deg, -power);
    moments.add(angle_deg + 360, power);
    least = std::min(least, moments.deviation());
  }
  return least;
}

std::vector<double> resolvable_powers(const Drop& drop) {
  constexpr double kAlmostAChipS = 0.995 / kChipRateHz;  // Tables round whole chips down.
  std::vector<double> powers;
  double group_start_s = 0;
  for (const SpatialPath& path : drop.paths) {
    if (powers.empty() || path.delay_s - group_start_s >= kAlmostAChipS) {
      powers.push_back(0);
      group_start_s = path.delay_s;
    }
    powers.back() += path.power();
  }
  return powers;
}

}  // namespace utralab
