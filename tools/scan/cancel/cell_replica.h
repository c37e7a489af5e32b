// A cell's signal as the antennas heard it, rebuilt from its channel estimate and its symbols.
#pragma once

#include "common/dsp/pulse_shaper.h"
#include "tools/scan/cell_pass.h"

namespace utralab {

class CellReplica {
 public:
  /// It covers the same times and antennas as `segment`, and starts as silence.
  CellReplica(const CellModel& cell, const Segment& segment);

  /// Give it every slot of a pass.
  void add(const EqualisedSlot& slot, const CellReceiver& receiver);

  void subtract_from(Signals samples) const { add_scaled(-1, samples); }
  void add_to(Signals samples) const { add_scaled(1, samples); }

 private:
  void add_scaled(float scale, Signals samples) const;
  void make_chips(Slot slot, const SyncCanceller& sync);
  void propagate(Slot slot, const CellReceiver& receiver);

  CellConfig config_;
  DownlinkScramblingCode scrambling_;
  PulseShaper shaper_;
  SignalBuffer grids_;
  SlidingSignals chips_;
  SignalBuffer waveforms_;
  SignalBuffer heard_;

  SampleTime first_;
  SignalBuffer samples_;
  bool has_slots_ = false;
};

}  // namespace utralab
