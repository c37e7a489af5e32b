// The step test's stimulus: it inverts all that one antenna sends, as a change of channel would.
#pragma once

#include "common/feedback/scheme.h"
#include "common/runtime/trace.h"

namespace utralab {

/// The antenna is the scheme's last. For a Release 99 scheme in a four-antenna cell, that is a
/// pair.
class PhaseFlip {
 public:
  explicit PhaseFlip(const LinkConfig& config)
      : period_chips_(ChipTime{config.diversity.flip_frames} * kFrameChips),
        antennas_(config.cell.antennas / scheme_named(config.diversity.scheme).antennas) {}

  void apply(Block block, Signals samples, const TracePort& trace) const {
    if (period_chips_ == 0) return;
    const ChipTime chip = block.first_chip();
    if (chip % period_chips_ == 0) {
      trace.mark(TraceStage::phase_flipped, Slot::containing(chip).index);
    }
    if (chip / period_chips_ % 2 == 0) return;
    for (int antenna = samples.channels - antennas_; antenna < samples.channels; ++antenna) {
      const Signal signal = samples[antenna];
      for (int i = 0; i < signal.size; ++i) signal.set(i, -signal[i]);
    }
  }

 private:
  ChipTime period_chips_;
  int antennas_;
};

}  // namespace utralab
