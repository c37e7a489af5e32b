// What a core's signals look like at one moment. The core only copies: whoever shows them computes.
#pragma once

#include <array>
#include <optional>

#include "common/base/period_log.h"
#include "common/phy/estimation/path_set.h"
#include "common/phy/link_config.h"
#include "common/phy/physical/antenna_ports.h"
#include "common/phy/transport/hsscch.h"

namespace utralab {

/// Long enough that two ends' snapshots have slots in common, though each takes its own time.
inline constexpr int kFeedbackLogSlots = 256;
using FeedbackLog = PeriodLog<Slot, Bit, kFeedbackLogSlots>;

/// One UE's closed loop.
struct LoopSnapshot {
  Precoding precoding;  ///< Applied (Node B) or verified (UE).
  FeedbackLog bits;     ///< By uplink slot: as sent (UE), or as obeyed (Node B).
};

/// The UE's latest slot, and its recent HS-DSCH blocks.
struct DownlinkSnapshot {
  int ports = 0;  ///< 0 unless the UE has a link.
  Slot slot;
  SignalBuffer grids{kMaxAntennas, kSlotChips};  ///< These two are as in EqualisedSlot.
  std::array<WeightMatrix, 2> gains{};
  ChannelPaths channel;
  /// From the newest common pilots behind the latest FBI bit to the pilots that it steers.
  std::optional<int> feedback_loop_chips;

  /// By the subframe of the HS-SCCH. A variant of the HS-DSCH may leave them empty.
  PeriodLog<Subframe, HsscchMessage> blocks;
  PeriodLog<Subframe, bool> acknowledged;
};

/// Only its construction allocates. A core overwrites all that applies to its end.
struct CoreSnapshot {
  std::optional<Slot> now;                  ///< Empty while the UE does not know the SFN.
  std::array<LoopSnapshot, kMaxUes> loops;  ///< A UE has only its own, as the first.
  DownlinkSnapshot downlink;
};

}  // namespace utralab
