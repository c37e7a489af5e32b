#include "common/runtime/event_stamper.h"

#include <limits>

namespace utralab {
namespace {

constexpr int kRadioRingEvents = 1 << 15;
constexpr int kWorkerRingEvents = 1 << 12;
constexpr int kCoreRingEvents = 1 << 17;
constexpr int kNeverWake = std::numeric_limits<int>::max();

int ring_of(TraceStage stage) {
  if (stage < TraceStage::block_sent) return 0;
  if (stage < TraceStage::job_started) return 1;
  return stage < TraceStage::receive_started ? 2 : 3;
}

}  // namespace

EventStamper::EventStamper()
    : started_(std::chrono::steady_clock::now()),
      rings_{SpscRing<TraceEvent>(kRadioRingEvents), SpscRing<TraceEvent>(kRadioRingEvents),
             SpscRing<TraceEvent>(kWorkerRingEvents), SpscRing<TraceEvent>(kCoreRingEvents)} {}

void EventStamper::take(TraceStage stage, std::int64_t index, int detail) {
  SpscRing<TraceEvent>& ring = rings_[ring_of(stage)];
  if (TraceEvent* slot = ring.try_prepare()) {
    *slot = {now_ns(), stage, index, detail};
    ring.push(kNeverWake);
  } else {
    ++dropped_;
  }
}

void EventStamper::drain(std::vector<TraceEvent>& events) {
  events.clear();
  for (SpscRing<TraceEvent>& ring : rings_) {
    for (int waiting = ring.size(); waiting > 0; --waiting) {
      events.push_back(*ring.try_front());
      ring.pop();
    }
  }
  if (const std::int64_t dropped = dropped_.exchange(0); dropped > 0) {
    events.emplace_back(now_ns(), TraceStage::events_dropped, dropped, 0);
  }
}

std::int64_t EventStamper::now_ns() const {
  return std::chrono::nanoseconds(std::chrono::steady_clock::now() - started_).count();
}

}  // namespace utralab
