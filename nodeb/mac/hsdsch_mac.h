// The Node B's MAC-ehs for one UE: what to send in each subframe. It sees no samples and no
// payload.
#pragma once

#include <optional>

#include "common/base/period_log.h"
#include "common/runtime/core.h"
#include "nodeb/mac/allocation.h"
#include "nodeb/mac/harq_entity.h"
#include "nodeb/mac/link_adaptation.h"

namespace utralab {

class HsdschMac {
 public:
  /// The cell has `codes` SF16 codes for the HS-PDSCH. The MAC keeps its counts in `status`.
  HsdschMac(const HsdschSetup& setup, int codes, float target_bler, LinkStatus& status);

  void reset();
  /// With MIMO, CqiMap::choose() makes the report.
  void take_report(Subframe reported, const CqiReport& report);
  /// `secondary` counts only if that subframe had two blocks.
  void take_feedback(Subframe sent, HarqFeedback primary,
                     HarqFeedback secondary = HarqFeedback::dtx);

  /// Empty if there is nothing that could be sent.
  std::optional<ChannelRequest> request(Subframe now, int waiting_bits = kFullBuffer);
  /// Retransmissions come first. The grant counts as sent.
  std::optional<Grant> schedule(Subframe now, const Allocation& allocation,
                                int waiting_bits = kFullBuffer);

 private:
  /// A subframe's blocks, before they have their processes and their place among the codes.
  struct Plan {
    HsdschFormat first;  ///< The retransmission, if one is due.
    int precoder = 0;    ///< Whose primary beam it takes.
    std::optional<HsdschFormat> second{};

    int bits() const { return first.block_bits + (second ? second->block_bits : 0); }
  };

  bool may_send(Subframe now) const;
  bool has_fresh_report(Subframe now) const;
  std::optional<Plan> plan_new_blocks(Subframe now, int codes, float power_share,
                                      int waiting_bits) const;
  Plan plan_retransmission(Subframe now, const HarqEntity::Due& due, float power_share,
                           int waiting_bits) const;
  /// Sets the first code, and returns the HS-SCCH that can signal the plan there.
  std::optional<int> place(Plan& plan, const Allocation& allocation) const;
  void count(Subframe sent, const HarqEntity::Outcome& outcome, HarqFeedback feedback);

  HsdschSetup setup_;
  int codes_;
  HarqEntity harq_;
  LinkAdaptation adaptation_;
  std::optional<Subframe> last_cqi_;
  std::optional<Subframe> last_grant_;
  /// Where the queue, not the channel, set the size. Such a block's ACK says nothing of the CQI.
  PeriodLog<Subframe, bool, 16> emptied_queue_;
  LinkStatus& status_;
};

}  // namespace utralab
