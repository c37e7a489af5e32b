#include "tools/sweep/smoke.h"

namespace utralab {

Campaign shortened_for_smoke(Campaign campaign) {
  const PointKind& kind = point_kind(campaign.kind);
  campaign.title = "Smoke test: " + campaign.title;
  for (PointGroup& group : campaign.groups) {
    group.stop = {.seconds = kind.smoke_seconds,
                  .count = group.stop.count,
                  .min_runs = 1,
                  .run_seconds = kind.smoke_seconds,
                  .settle_seconds = 0};
    group.checks.clear();
    if (group.reference) group.reference->rule = PassRule::none;
    for (CampaignPoint& point : group.points) kind.shrink_for_smoke(point.settings);
  }
  return campaign;
}

Campaign first_point_of_each_group(Campaign campaign) {
  for (PointGroup& group : campaign.groups) group.points.resize(1);
  return campaign;
}

}  // namespace utralab
