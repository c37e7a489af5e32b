// Keeps a core's two streams in step, the lead apart, whatever the radio loses.
#pragma once

#include <cstdint>

#include "common/radio/driver/block_receiver.h"
#include "common/radio/driver/block_sender.h"
#include "common/radio/driver/late_slots.h"
#include "common/radio/recording/recorder.h"
#include "common/runtime/core.h"
#include "common/runtime/data_gaps.h"
#include "common/runtime/delivery_meter.h"
#include "common/runtime/link_figures.h"

namespace utralab {

/// Either may be null.
struct Recorders {
  Recorder* rx = nullptr;
  Recorder* tx = nullptr;
};

/// Totals since sample 0.
struct TransmitterState {
  std::int64_t underflows = 0;
  std::int64_t late_blocks = 0;
  std::int64_t lost_packets = 0;
  std::int64_t restarts = 0;
};

/// How the host has carried the core, since sample 0.
struct LoadState {
  bool lacks_priority = false;  ///< It is live, and has no real-time priority.
  bool overloaded = false;
  std::int64_t step_downs = 0;
  std::int64_t priority_yields = 0;
};

/// Totals since sample 0. Plain data, so that it can cross a ring.
struct Telemetry {
  LinkMeter link;
  std::int64_t late_slots = 0;
  SampleTime skipped_samples = 0;  ///< Lost by the radio, or passed over to catch up.
  double wall_seconds = 0;
  DataGapMeter data_gaps{};
  DeliveryMeter delivery{};
  TransmitterState transmitter{};
  std::int64_t stalls = 0;  ///< Times that the core skipped to catch up.
  ReceiverState receiver{};
  LoadState load{};
};

/// A run is the part of the streams that is measured and recorded. The core may go on after it.
class CoreFeeder {
 public:
  CoreFeeder(Core& core, BlockSender& sender, Recorders recorders, int lead_samples,
             SampleTime run_samples);

  /// Where the receive stream's first block starts, so that each block ends as a transmit block
  /// falls due.
  static SampleTime first_block_start(int lead_samples) { return -(lead_samples % kBlockSamples); }

  /// Transmits every block that starts within the lead. It comes before the first take().
  void prime();
  /// Brings the core to the end of `block`, over any gap before it, but not beyond the end of a
  /// run in progress. Returns whether it got there; if not, call it again.
  bool take(const SampleBlock& block);

  SampleTime position() const { return position_; }
  bool run_is_over() const { return position_ >= run_end_; }
  /// Ends the run here.
  void end_run() { run_end_ = std::min(run_end_, position_); }
  /// All but the wall time, the stalls, the load and the receiver's state.
  Telemetry telemetry();

 private:
  void pass_gap(SampleTime end);
  void receive(ConstSignals samples);
  void transmit();
  void record(Recorder* recorder, SampleTime first, ConstSignals samples) const;
  int samples_to_next_transmit() const;

  Core& core_;
  BlockSender& sender_;
  Recorders recorders_;
  int lead_samples_;
  SampleTime run_end_;
  SignalBuffer zeros_;
  LateSlotCounter late_slots_;
  LinkMeter link_;
  DataGapMeter data_gaps_;
  DeliveryMeter delivery_;
  TransmitterState transmitter_;
  SampleTime position_ = 0;
  SampleTime transmitted_ = 0;
  SampleTime skipped_samples_ = 0;
};

}  // namespace utralab
