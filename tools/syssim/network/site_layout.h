// Nineteen three-sector sites on a hexagonal grid, which may repeat without end (TR 25.848 A.3.2).
#pragma once

#include <array>

#include "common/base/random.h"
#include "tools/channel/scm/network_drop.h"
#include "tools/syssim/system_config.h"

namespace utralab {

inline constexpr int kSites = 19;
inline constexpr int kSectorsPerSite = 3;
inline constexpr int kSectors = kSites * kSectorsPerSite;

/// Sector n belongs to site n / 3, and site 0 is at the centre. Each sector faces a neighbouring
/// site, and the first of a site looks along the real axis.
class SiteLayout {
 public:
  explicit SiteLayout(const NetworkPlan& plan);

  MapPoint site(int index) const { return sites_[index]; }
  static double boresight_deg(int sector) { return 120.0 * (sector % kSectorsPerSite); }
  /// The site, or with wrap-around whichever of its copies is nearest.
  MapPoint site_seen_from(MapPoint place, int index) const;

  /// Whether the place is in one of the nineteen hexagons.
  bool contains(MapPoint place) const;
  /// No such place is further from the centre.
  double radius_m() const;
  /// Uniform over the hexagons, but for the least distance from a site.
  MapPoint draw_place(Random& random) const;

 private:
  bool is_in_hexagon(MapPoint from_site) const;

  double site_distance_m_;
  double least_distance_m_;
  bool wraps_;
  std::array<MapPoint, kSites> sites_;
  std::array<MapPoint, 6> copies_;  ///< Where the centres of the neighbouring copies are.
};

}  // namespace utralab
