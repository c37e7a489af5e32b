// Sector throughput from the users' geometries and the link's curves, with no queue or delay
// (TR 25.848 Annex B, method A, and A.4.5).
#pragma once

#include <span>
#include <vector>

#include "tools/syssim/mac/user_macs.h"
#include "tools/syssim/radio/downlinks.h"

namespace utralab {

/// Every sector sends its full power. The serving link has flat Rayleigh fading, with open-loop
/// diversity over the scheme's antennas and the UE's, and the interference keeps its mean.
class AnalyticEstimate {
 public:
  AnalyticEstimate(const SystemConfig& config, const MacTraits& traits);

  /// The hull curve: the best format's rate with HARQ, at a steady chip SINR.
  double steady_bps(double sinr_db) const;
  /// Its mean over the fading, for a user who has every TTI.
  double faded_bps(double geometry_db) const;
  /// With Annex B's Max/Min scheduler, a user above its own mean rate gets `max_over_min` times the
  /// TTIs of one below it. 1 is equal time.
  double sector_bps(std::span<const UserSituation> users, double max_over_min = 1) const;

 private:
  /// The bits and the TTIs of one user, with those weights.
  std::pair<double, double> weighted_share(double geometry_db, double max_over_min) const;

  double recovered_;
  std::vector<double> hull_bps_;
  std::vector<double> fading_gains_;  ///< Equally likely.
};

}  // namespace utralab
