// Adds the time to the sample path's events, and carries them to the control thread.
#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <vector>

#include "common/runtime/spsc_ring.h"
#include "common/runtime/trace.h"

namespace utralab {

/// Two words, as trace files hold them.
class TraceEvent {
 public:
  TraceEvent() = default;
  TraceEvent(std::int64_t time_ns, TraceStage stage, std::int64_t index, int detail)
      : time_and_stage_(time_ns << 8 | static_cast<std::uint8_t>(stage)),
        index_and_detail_(index << 16 | static_cast<std::uint16_t>(detail)) {}

  std::int64_t time_ns() const { return time_and_stage_ >> 8; }
  TraceStage stage() const { return static_cast<TraceStage>(time_and_stage_ & 0xff); }
  std::int64_t index() const { return index_and_detail_ >> 16; }
  int detail() const { return static_cast<std::int16_t>(index_and_detail_); }

 private:
  std::int64_t time_and_stage_ = 0;
  std::int64_t index_and_detail_ = 0;
};

/// Each thread of the sample path has a ring of its own, which holds about four seconds. An event
/// that finds its ring full is dropped and counted.
class EventStamper final : public TraceSink {
 public:
  EventStamper();

  /// Times count from construction, on the monotonic clock.
  void take(TraceStage stage, std::int64_t index, int detail) override;

  /// For the control thread. Replaces `events` with those that are waiting. Each thread's are in
  /// order, and an events_dropped follows any loss.
  void drain(std::vector<TraceEvent>& events);

 private:
  std::int64_t now_ns() const;

  std::chrono::steady_clock::time_point started_;
  std::array<SpscRing<TraceEvent>, 4> rings_;
  std::atomic<std::int64_t> dropped_ = 0;
};

}  // namespace utralab
