// Speech calls, which take their power and their codes before the HS-DSCH does (TR 25.848 A.4.5).
#pragma once

#include <array>
#include <queue>
#include <vector>

#include "tools/syssim/network/site_layout.h"

namespace utralab {

/// A call lasts for the drop, on one SF128 code. It talks and pauses, and while it talks it takes
/// the mean power that its place needs in a fully loaded network.
class VoiceLoad {
 public:
  VoiceLoad(const SystemConfig& config, Tti first_tti);

  void advance(Tti now);
  /// Of the sector's full power. It is at most the HS-PDSCH's.
  float power(int sector) const;
  /// What is left of so many HS-PDSCH codes. One SF16 code always goes to the common channels.
  int codes_left(int sector, int codes, int spreading_factor) const;

  int offered_calls() const { return offered_calls_; }
  /// A sector refuses a call if its codes, or its mean power, would run out.
  int blocked_calls() const { return offered_calls_ - static_cast<int>(calls_.size()); }

 private:
  struct Call {
    int sector;
    double power;
    bool talks;
  };
  using Change = std::pair<double, int>;  ///< A TTI and a call.

  void plan_change(int call, double tti);

  double tti_seconds_;
  double most_power_;
  Random random_;
  int offered_calls_ = 0;
  std::vector<Call> calls_;
  std::priority_queue<Change, std::vector<Change>, std::greater<>> changes_;
  std::array<double, kSectors> powers_{};
  std::array<int, kSectors> call_counts_{};
};

}  // namespace utralab
