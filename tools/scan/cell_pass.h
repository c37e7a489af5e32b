// One pass of the UE's receiver over a stretch of a recording, for one cell.
#pragma once

#include <functional>

#include "ue/cell/cell_receiver.h"

namespace utralab {

/// Samples at 7.68 Msps with no jump in time, one channel for each antenna.
struct Segment {
  SampleTime first = 0;
  Signals samples;

  SampleTime end() const { return first + samples.size; }
};

/// Where a cell is, and what it sends its pilots on.
struct CellModel {
  FoundCell found;
  Frame frame;  ///< The one that starts at found.frame_start_sample.
  CellConfig config;

  double samples_per_chip() const { return kSamplesPerChip * (1 + found.clock_error.value_or(0)); }
  double sample_of(ChipTime chip) const {
    return found.frame_start_sample +
           static_cast<double>(chip - frame.first_chip()) * samples_per_chip();
  }
};

/// A slot that a segment cuts by less than this counts as whole.
inline constexpr int kEdgeSlackSamples = 8;

using SlotHandler = std::function<void(const EqualisedSlot&, CellReceiver&)>;

/// Hands over each slot that lies wholly in the segment. Where the cell's clock is known, the
/// receiver first warms up and goes back, so that the first slots are as good as the others.
void receive_cell(const CellModel& cell, const Segment& segment, const SlotHandler& take);

}  // namespace utralab
