#include "tools/syssim/network/coverage.h"

#include <algorithm>
#include <numeric>

namespace utralab {

double MeanGains::geometry() const {
  return gains[0] / std::accumulate(gains.begin() + 1, gains.end(), weak + noise);
}

Coverage::Coverage(const NetworkPlan& plan, std::uint64_t seed)
    : plan_(plan), layout_(plan), shadowing_(plan, seed) {}

MeanGains Coverage::gains_at(MapPoint place) const {
  constexpr SectorPattern kPattern = SectorPattern::three_sector;
  const std::array<double, kSites> shadowing_db = shadowing_.gains_db(place);
  std::array<std::pair<double, int>, kSectors> ranked{};
  for (int site = 0; site < kSites; ++site) {
    const MapPoint from_site = place - layout_.site_seen_from(place, site);
    const double site_db =
        shadowing_db[site] + boresight_gain_dbi(kPattern) + plan_.ue_antenna_gain_dbi -
        plan_.path_loss.at_db(std::max(std::abs(from_site), plan_.least_distance_m));
    const double direction_deg = std::arg(from_site) / kRadiansPerDegree;
    for (int sector = site * kSectorsPerSite; sector < (site + 1) * kSectorsPerSite; ++sector) {
      const double bearing_deg = direction_deg - SiteLayout::boresight_deg(sector);
      ranked[sector] = {power_from_db(site_db + pattern_db(kPattern, bearing_deg)), sector};
    }
  }
  std::ranges::partial_sort(ranked, ranked.begin() + kFadingSectors, std::greater());
  MeanGains mean{.noise = plan_.noise_power()};
  for (int rank = 0; rank < kFadingSectors; ++rank) {
    std::tie(mean.gains[rank], mean.sectors[rank]) = ranked[rank];
  }
  for (int rank = kFadingSectors; rank < kSectors; ++rank) mean.weak += ranked[rank].first;
  return mean;
}

}  // namespace utralab
