// Shares the HS-DSCH among the cell's UEs, by time and by code.
#pragma once

#include <span>

#include "nodeb/shared_channel.h"

namespace utralab {

class ChannelSharing {
 public:
  explicit ChannelSharing(const CellConfig& cell);

  /// Call it before each slot, with a channel or null for each UE.
  void schedule(Slot now, std::span<SharedChannel* const> channels);

 private:
  /// Removes the scheduler's choice from those that wait.
  std::optional<ChannelRequest> next_request();
  int codes_for(const ChannelRequest& first, const ChannelRequest& second) const;

  CodePlan codes_;
  int ues_per_tti_;
  Scheduler scheduler_;
  Slot free_from_;
  Slot last_chance_;  ///< The latest slot in which the channel was free.
  std::vector<SchedulingCandidate> waiting_;
  std::array<ChannelRequest, kMaxUes> requests_{};
};

}  // namespace utralab
