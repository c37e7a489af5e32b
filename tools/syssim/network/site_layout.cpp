#include "tools/syssim/network/site_layout.h"

#include <algorithm>

namespace utralab {
namespace {

constexpr double kHalfRootThree = std::numbers::sqrt3 / 2;

double squared_length(MapPoint step) {
  return step.real() * step.real() + step.imag() * step.imag();
}

}  // namespace

SiteLayout::SiteLayout(const NetworkPlan& plan)
    : site_distance_m_(plan.site_distance_m),
      least_distance_m_(plan.least_distance_m),
      wraps_(plan.wrap_around) {
  const MapPoint turn(0.5, kHalfRootThree);
  MapPoint step = site_distance_m_;
  for (int side = 0; side < 6; ++side, step *= turn) {
    sites_[1 + side] = step;
    sites_[7 + 2 * side] = 2.0 * step;
    sites_[8 + 2 * side] = step * (1.0 + turn);
    copies_[side] = step * (3.0 + 2.0 * turn);  // 3² + 3·2 + 2² = 19
  }
}

MapPoint SiteLayout::site_seen_from(MapPoint place, int index) const {
  MapPoint nearest = sites_[index];
  if (!wraps_) return nearest;
  for (const MapPoint copy : copies_) {
    const MapPoint other = sites_[index] + copy;
    if (squared_length(other - place) < squared_length(nearest - place)) nearest = other;
  }
  return nearest;
}

bool SiteLayout::is_in_hexagon(MapPoint from_site) const {
  const double x = std::abs(from_site.real());
  const double y = std::abs(from_site.imag());
  return std::max(x, x / 2 + kHalfRootThree * y) <= site_distance_m_ / 2;
}

bool SiteLayout::contains(MapPoint place) const {
  return std::ranges::any_of(sites_, [&](MapPoint site) { return is_in_hexagon(place - site); });
}

double SiteLayout::radius_m() const { return site_distance_m_ * (2 + 1 / std::numbers::sqrt3); }

MapPoint SiteLayout::draw_place(Random& random) const {
  const double to_corner_m = site_distance_m_ / std::numbers::sqrt3;
  while (true) {
    const MapPoint from_site{random.uniform(-to_corner_m, to_corner_m),
                             random.uniform(-to_corner_m, to_corner_m)};
    if (is_in_hexagon(from_site) &&
        squared_length(from_site) >= least_distance_m_ * least_distance_m_) {
      return sites_[random.below(kSites)] + from_site;
    }
  }
}

}  // namespace utralab
