// How the sample path names its events. It has no clock: whoever listens adds the time.
#pragma once

#include <cstdint>

namespace utralab {

/// Trace files hold these numbers, so a change needs a new kTraceVersion. Slots and subframes count
/// from a frame with SFN 0. The comments give each stage's index, and then its detail.
enum class TraceStage : std::uint8_t {
  // The radio's receiving side.
  block_arrived,  ///< The sample at which it ends.

  // The radio's sending side.
  block_sent,   ///< Its first sample.
  underflow,    ///< The sample at which the radio ran dry, or its burst was ended.
  late_packet,  ///< A time at which the radio was dropping late samples.

  // The coding worker.
  job_started,   ///< Subframe.
  job_finished,  ///< Subframe.

  // The core's thread, at either end.
  receive_started,    ///< The sample at which the block ends.
  transmit_started,   ///< The block's first sample.
  transmit_finished,  ///< The block's first sample.
  job_submitted,      ///< Subframe.
  job_late,           ///< Subframe.
  downlink_origin,    ///< The sample at which downlink chip 0 would lie, with today's timing.

  // The UE's core.
  link_started,      ///< Nothing. Slots count anew from here, since the SFN tells only 41 s.
  slot_equalised,    ///< Downlink slot; the dedicated pilots' gain, in kBeamGainUnits.
  feedback_sent,     ///< Uplink slot; blocks from the end of the newest pilots to the slot's end.
  command_received,  ///< Downlink slot; 1 to raise the power.
  power_stepped,     ///< The command's downlink slot; slots from there to the step.
  cqi_sent,          ///< Subframe; the CQI.
  answer_sent,       ///< Subframe; the HarqFeedback.

  // The Node B's core.
  feedback_received,   ///< Uplink slot.
  weights_applied,     ///< The feedback's uplink slot; slots from there to the new pilots.
  sir_measured,        ///< Uplink slot.
  command_sent,        ///< Downlink slot; 1 to raise the power.
  cqi_received,        ///< Subframe; the CQI, or -1 if it was lost in the noise.
  answer_received,     ///< Subframe; the HarqFeedback.
  subframe_scheduled,  ///< Subframe; its HARQ process, or -1 if nothing is sent.
  phase_flipped,       ///< Downlink slot.

  // The control thread.
  events_dropped,  ///< How many, because a ring was full.
  run_ended,       ///< The run's length in samples.
};
inline constexpr int kTraceStages = static_cast<int>(TraceStage::run_ended) + 1;

inline constexpr float kBeamGainUnits = 1024;

class TraceSink {
 public:
  virtual ~TraceSink() = default;

  /// Each group of stages above comes from one thread at a time. It may not allocate or block.
  virtual void take(TraceStage stage, std::int64_t index, int detail) = 0;
};

/// Until a sink is connected, a mark costs one test of a pointer.
class TracePort {
 public:
  /// Before any thread marks. The sink must outlive the marking.
  void connect(TraceSink& sink) { sink_ = &sink; }
  bool is_connected() const { return sink_ != nullptr; }

  /// `index` has 48 bits and `detail` 16, each with its sign.
  void mark(TraceStage stage, std::int64_t index = 0, int detail = 0) const {
    if (sink_ != nullptr) sink_->take(stage, index, detail);
  }

 private:
  TraceSink* sink_ = nullptr;
};

}  // namespace utralab
