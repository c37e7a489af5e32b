// The Node B's MAC-ehs for one UE with a full buffer: what to send in each subframe. It sees no
// samples and no payload.
#pragma once

#include <optional>

#include "common/runtime/core.h"
#include "nodeb/mac/harq_entity.h"
#include "nodeb/mac/link_adaptation.h"

namespace utralab {

class HsdschMac {
 public:
  /// The UE may use `codes` SF16 codes from `first_code` on. The MAC keeps its counts in `status`.
  HsdschMac(const HsdschSetup& setup, int first_code, int codes, float target_bler,
            LinkStatus& status);

  void reset();
  void take_cqi(Subframe reported, int cqi);
  void take_feedback(Subframe sent, HarqFeedback feedback);

  /// Retransmissions come first. The grant counts as sent.
  std::optional<Grant> schedule(Subframe now);

 private:
  std::optional<HsdschFormat> new_format(Subframe now) const;

  HsdschSetup setup_;
  int first_code_;
  HarqEntity harq_;
  LinkAdaptation adaptation_;
  std::optional<Subframe> last_cqi_;
  std::optional<Subframe> last_grant_;
  LinkStatus& status_;
};

}  // namespace utralab
