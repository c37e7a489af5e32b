// What no radio can know, and papers often assume. Only the link simulator provides one.
#pragma once

#include "common/base/air_time.h"
#include "common/feedback/steering.h"
#include "common/phy/estimation/path_set.h"
#include "ue/cell/cell_timing.h"

namespace utralab {

/// Times are the UE's, which agree with the Node B's modulo the SFN's period.
class Genie {
 public:
  virtual ~Genie() = default;

  /// The channel from the first `ports` ports, with the cell's full amplitude as the unit, as a
  /// receiver with this timing and carrier sees it.
  virtual void channel_at(ChipTime chip, const CellTiming& timing, int ports,
                          ChannelPaths& channel) const = 0;
  /// What the Node B applied from this slot's pilots on.
  virtual Steering steering_from(Slot slot) const = 0;
};

}  // namespace utralab
