// Keeps the common channels of a four-antenna cell out of a fixed null.
//
// They go out on the Release 99 branches, antennas 1 + 2 and 3 + 4. On cables, or in any channel
// that stands still, the chains' phases can cancel both pairs for good. Half a turn of antennas 2
// and 4 then makes both add up. It turns the pilots too, so any UE sees only a change of channel.
#pragma once

#include <array>
#include <span>

#include "common/feedback/scheme.h"
#include "common/runtime/link_status.h"

namespace utralab {

class PairPhasing {
 public:
  explicit PairPhasing(const LinkConfig& config);

  /// For the start of each frame, with every UE's status. All have `scheme`.
  void judge(std::span<const LinkStatus> ues, const Scheme& scheme);
  /// The factor of antenna 2 in the next block. Antenna 4 has its conjugate, so that the turning
  /// shifts no UE's estimate of the carrier.
  Complex next_block();

 private:
  bool is_starved(const LinkStatus& before, const LinkStatus& now) const;
  void start_turn(int blocks);

  bool enabled_;
  bool dch_;
  float starved_dpch_power_;
  std::array<LinkStatus, kMaxUes> before_{};

  int unheard_frames_ = 0;
  bool has_served_ = false;
  int starved_frames_ = 0;
  int starved_patience_frames_;
  int beam_frames_ = 0;
  float branch_share_sum_ = 0;

  bool inverted_ = false;  ///< Once the turn is over.
  int turn_blocks_ = 1;
  int blocks_left_ = 0;
};

}  // namespace utralab
