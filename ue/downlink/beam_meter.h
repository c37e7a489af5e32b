// How well the Node B's weights fit the channel: the dedicated pilots' power against the CPICH's.
#pragma once

#include <vector>

#include "common/feedback/scheme.h"
#include "ue/cell/equalised_slot.h"

namespace utralab {

/// It compares pilots of one slot that passed the same filters. So it does not share the lag of
/// the channel estimates, and it knows nothing of the feedback that was sent.
class BeamMeter {
 public:
  BeamMeter(const LinkConfig& config, ChannelCode dpch_code);

  /// 1 for the mean of the antennas, and up to their number for a beam that fits.
  float gain(const EqualisedSlot& slot, DedicatedCoding coding) const;

 private:
  float dedicated_power(ConstSignal grid, Slot slot, DedicatedCoding coding) const;
  float common_power(ConstSignal grid, Slot slot) const;

  struct CommonPilot {
    GridChannel channel;
    float amplitude;
  };

  GridChannel dpch_;
  float dpch_power_;
  std::vector<CommonPilot> common_pilots_;  ///< One for each of the scheme's ports.
};

}  // namespace utralab
