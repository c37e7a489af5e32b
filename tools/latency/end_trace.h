// One end's trace in memory: what happened to each block, and the feedback loops' marks.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <span>
#include <vector>

#include "common/control/end/trace_file.h"

namespace utralab {

constexpr double samples_to_us(SampleTime samples) {
  return static_cast<double>(samples) * 1e6 / kSampleRateHz;
}
constexpr double chips_to_us(ChipTime chips) { return samples_to_us(kSamplesPerChip * chips); }

/// A core's work on one received block, and on the transmit block that then falls due. Turn n
/// makes the samples from n * kBlockSamples on.
struct Turn {
  /// In units of 0.1 µs. It wraps, and 0 means never.
  using Stamp = std::uint32_t;

  /// When the received block ended on the air. In lockstep, where air time waits, when it arrived.
  Stamp due = 0;
  Stamp arrived = 0;
  Stamp receive_started = 0;
  Stamp transmit_started = 0;
  Stamp transmit_finished = 0;
  Stamp sent = 0;
  bool refused = false;  ///< The radio reported that it did not send all of the block.

  static Stamp stamp(std::int64_t time_ns);
  double us_after_due(Stamp time) const { return static_cast<std::int32_t>(time - due) / 10.0; }
  bool was_received() const { return arrived != 0 && receive_started != 0; }
  bool is_complete() const { return was_received() && sent != 0; }
};

struct Mark {
  std::int64_t index = 0;
  std::int64_t time_ns = 0;
  int turn = 0;  ///< Meaningless for the worker's marks.
  int detail = 0;
};

/// A stretch of signal, in downlink chips whichever way it travels.
struct AirField {
  ChipTime first = 0;
  int chips = 0;

  ChipTime end() const { return first + chips; }
};

class EndTrace {
 public:
  explicit EndTrace(const TraceInfo& info) : info_(info) {}

  /// Takes each thread's events in their order. Throws InputError for one that cannot be.
  void add(const TraceEvent& event);
  /// After the last add(). It relates the host's clock to air time.
  void finish();

  const TraceInfo& info() const { return info_; }
  std::int64_t dropped_events() const { return dropped_events_; }
  std::span<const Turn> turns() const { return turns_; }
  /// One with no stamps, if the trace has no such turn.
  const Turn& turn(std::int64_t number) const;
  /// The sample at which a turn's received block ends.
  SampleTime received_end(std::int64_t number) const {
    return number * kBlockSamples - info_.lead_samples;
  }

  /// In order of time. The searches by index also need them in order of index, which the UE's are
  /// once they are joined.
  std::vector<Mark>& marks(TraceStage stage) { return marks_[static_cast<int>(stage)]; }
  std::span<const Mark> marks(TraceStage stage) const { return marks_[static_cast<int>(stage)]; }
  /// Each returns null if there is no such mark.
  const Mark* find(TraceStage stage, std::int64_t index) const;
  const Mark* last_by(TraceStage stage, int turn_number) const;
  const Mark* first_from(TraceStage stage, int turn_number) const;

  /// With the timing that this end had at a turn.
  SampleTime sample_of(ChipTime chip, int turn_number) const;
  bool received(AirField field, int turn_number) const;
  bool sent_on_time(AirField field, int turn_number) const;
  bool sent_on_time(std::int64_t turn_number) const;

 private:
  Turn& stored_turn(std::int64_t number);
  std::int64_t turn_receiving(SampleTime end) const;
  void refuse(SampleTime first, SampleTime last);
  void find_due_times(std::span<Turn> window) const;

  TraceInfo info_;
  std::vector<Turn> turns_;
  std::array<std::vector<Mark>, kTraceStages> marks_;
  std::int64_t events_ = 0;
  std::int64_t dropped_events_ = 0;
  int core_turn_ = 0;
  SampleTime outage_reported_until_ = 0;
};

/// Throws InputError, with the file's name.
EndTrace load_end_trace(const std::filesystem::path& path);

}  // namespace utralab
