// The Node B's MAC-ehs for one UE: what to send in each subframe. It sees no samples and no
// payload.
#pragma once

#include <optional>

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
  void take_cqi(Subframe reported, int cqi);
  void take_feedback(Subframe sent, HarqFeedback feedback);

  /// Empty if there is nothing that could be sent.
  std::optional<ChannelRequest> request(Subframe now, int waiting_bits = kFullBuffer);
  /// Retransmissions come first. The grant counts as sent.
  std::optional<Grant> schedule(Subframe now, const Allocation& allocation,
                                int waiting_bits = kFullBuffer);

 private:
  bool may_send(Subframe now) const;
  std::optional<HsdschFormat> new_format(Subframe now, int codes, float power_share,
                                         int waiting_bits) const;
  /// Sets the format's first code, and returns the HS-SCCH that can signal it there.
  std::optional<int> place(HsdschFormat& format, const Allocation& allocation) const;

  HsdschSetup setup_;
  int codes_;
  HarqEntity harq_;
  LinkAdaptation adaptation_;
  std::optional<Subframe> last_cqi_;
  std::optional<Subframe> last_grant_;
  LinkStatus& status_;
};

}  // namespace utralab
