// Removes the SCH from the equalised chips. It is neither scrambled nor orthogonal to the other
// channels, and would hold a tenth of all symbols to an SINR of about 12 dB.
#pragma once

#include <array>

#include "common/phy/physical/antenna_ports.h"
#include "common/phy/physical/sync_codes.h"

namespace utralab {

class SyncCanceller {
 public:
  /// Forgets the amplitudes, which it learns from the signal.
  void start(int scrambling_code);

  /// `streams` starts on the slot.
  void cancel(int slot_in_frame, const WeightMatrix& gain, Signals streams);

  /// Adds the SCH as it was sent to the ports' chips, which start on the slot.
  void add_replica(int slot_in_frame, Signals chips) const;

  /// Of the primary code, signed, as a share of the cell's full amplitude.
  float amplitude() const { return weight_ > 0 ? correlations_[0] / weight_ : 0; }
  float secondary_amplitude() const { return weight_ > 0 ? correlations_[1] / weight_ : 0; }

 private:
  SyncCodes codes_;
  int group_ = 0;
  std::array<float, 2> correlations_{};  ///< Primary and secondary.
  float weight_ = 0;
};

}  // namespace utralab
