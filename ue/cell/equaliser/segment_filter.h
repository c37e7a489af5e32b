// Filtering by overlap and discard: each 256 chips are transformed with a guard on either side,
// which takes the tails of the filter.
#pragma once

#include "common/base/air_time.h"
#include "common/dsp/bin_kernels.h"
#include "common/dsp/block_fft.h"
#include "common/dsp/sliding_signals.h"
#include "ue/cell/equaliser/channel_spectra.h"

namespace utralab {

inline constexpr int kSegmentChips = kSymbolChips;

/// Only the constructor allocates.
class SegmentFilter {
 public:
  /// At the `chip_rate` there are no samples between the chips.
  SegmentFilter(int antennas, int guard_chips, bool chip_rate);

  int guard_chips() const { return guard_chips_; }
  int bins() const { return kSegmentChips + 2 * guard_chips_; }
  int wide() const { return wide_bins(bins()); }
  ChannelSpectra& spectra() { return spectra_; }
  /// Spectra to sample the paths of a channel in, which lie up to `reach_chips` from its centre.
  ChannelSpectra& spectra_for_paths(float reach_chips);

  /// The wide spectrum of the segment that each antenna heard from `first_chip` on.
  void transform_heard(const SlidingSignals& branches, ChipTime first_chip, Signals rows);
  /// `chips` are a segment's with its guards.
  void transform_sent(ConstSignals chips, Signals spectra);
  /// Gives the segment's chips of each output. They last until the next call.
  ConstSignals filter(ConstSignals rows, ConstSignals filters, int ports, int outputs);

 private:
  void shape_by_pulse(Signal row);

  int guard_chips_;
  bool chip_rate_;
  BlockFft fft_;
  ChannelSpectra spectra_;
  ChannelSpectra coarse_spectra_;
  SignalBuffer half_chip_turn_;
  SignalBuffer outputs_;
};

}  // namespace utralab
