// What passes between the cell's scheduler and one UE's MAC.
#pragma once

#include <optional>

#include "common/phy/mac/payload_source.h"
#include "nodeb/mac/scheduler.h"

namespace utralab {

/// A UE's MAC could send now.
struct ChannelRequest {
  SchedulingCandidate candidate;  ///< The cell fills in the user.
  int codes = 0;                  ///< SF16 codes: a retransmission's own, or the most it can use.
  bool needs_them_all = false;    ///< As a retransmission and a fixed format do.
};

/// The part of the HS-DSCH that a UE may use in one TTI.
struct Allocation {
  int first_code = 1;  ///< SF16.
  int codes = 0;
  float power_share = 1;            ///< Of PowerPlan::hspdsch.
  std::optional<int> taken_hsscch;  ///< The one that another UE has in this TTI.
};

/// What it took of that.
struct ChannelUsage {
  int end_code = 0;  ///< One past its last SF16 code.
  int hsscch = 0;
  int slots = 0;     ///< Until the next TTI can start.
  int new_bits = 0;  ///< 0 for a retransmission.
};

}  // namespace utralab
