#include "tools/latency/end_trace.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <optional>

#include "common/base/error.h"

namespace utralab {
namespace {

constexpr int kTurnsPerSecond = static_cast<int>(kSampleRateHz) / kBlockSamples;

// A stalled end leaves no events. More than this in all is taken for damage, and bounds the memory
// that a small file can ask for.
constexpr std::int64_t kMostStalledTurns = 600 * kTurnsPerSecond;

// The pulses of a field's outermost chips may reach into a block that holds nothing else of it.
constexpr int kFieldEdgeSamples = 32;

constexpr Turn kNoTurn;

}  // namespace

Turn::Stamp Turn::stamp(std::int64_t time_ns) {
  return std::max<Stamp>(static_cast<Stamp>(time_ns / 100), 1);
}

void EndTrace::add(const TraceEvent& event) {
  ++events_;
  const std::int64_t index = event.index();
  const Turn::Stamp now = Turn::stamp(event.time_ns());
  switch (event.stage()) {
    case TraceStage::block_arrived:
      stored_turn(turn_receiving(index)).arrived = now;
      break;
    case TraceStage::receive_started:
      stored_turn(turn_receiving(index)).receive_started = now;
      core_turn_ = static_cast<int>(turn_receiving(index));
      break;
    case TraceStage::transmit_started:
      stored_turn(index / kBlockSamples).transmit_started = now;
      core_turn_ = static_cast<int>(index / kBlockSamples);
      break;
    case TraceStage::transmit_finished:
      stored_turn(index / kBlockSamples).transmit_finished = now;
      break;
    case TraceStage::block_sent:
      stored_turn(index / kBlockSamples).sent = now;
      break;
    case TraceStage::underflow:
      refuse(index, index);
      outage_reported_until_ = index;
      break;
    case TraceStage::late_packet:
      // As in LateSlotCounter, an outage lasts from the underflow to the last late packet.
      refuse(std::min(outage_reported_until_, index), index);
      outage_reported_until_ = std::max(outage_reported_until_, index);
      break;
    case TraceStage::events_dropped:
      dropped_events_ += std::clamp<std::int64_t>(index, 0, kMostStalledTurns * kBlockSamples);
      break;
    default:
      if (static_cast<int>(event.stage()) >= kTraceStages) throw InputError("a stage is unknown");
      marks(event.stage()).push_back({index, event.time_ns(), core_turn_, event.detail()});
  }
}

Turn& EndTrace::stored_turn(std::int64_t number) {
  if (number < 0 || number > events_ + kMostStalledTurns) {
    throw InputError("a block lies far outside the run");
  }
  if (number >= std::ssize(turns_)) turns_.resize(number + 1);
  return turns_[number];
}

std::int64_t EndTrace::turn_receiving(SampleTime end) const {
  return floor_div(end + info_.lead_samples + kBlockSamples - 1, kBlockSamples);
}

void EndTrace::refuse(SampleTime first, SampleTime last) {
  for (std::int64_t n = std::max<SampleTime>(first, 0) / kBlockSamples; n <= last / kBlockSamples;
       ++n) {
    stored_turn(n).refused = true;
  }
}

void EndTrace::finish() {
  // Supervised ends stay on the air until both runs are over. The UE's starts later, and counts.
  if (const auto& ends = marks(TraceStage::run_ended); info_.role == Role::ue && !ends.empty()) {
    const std::int64_t turns = turn_receiving(ends.front().index);
    turns_.resize(std::clamp<std::int64_t>(turns, 0, std::ssize(turns_)));
  }
  for (std::span<Turn> rest = turns_; !rest.empty();) {
    const std::size_t size = std::min<std::size_t>(rest.size(), kTurnsPerSecond);
    find_due_times(rest.first(size));
    rest = rest.subspan(size);
  }
}

// The block that came soonest after its air time is taken to have come at once. A second is long
// enough to hold such a block, and short enough for the two clocks to stay within 20 µs.
void EndTrace::find_due_times(std::span<Turn> window) const {
  const auto since_first = [](std::size_t n) {
    return Turn::stamp(std::llround(1e3 * samples_to_us(std::int64_t{kBlockSamples} * n)));
  };
  std::optional<Turn::Stamp> first_due;
  for (std::size_t n = 0; n < window.size(); ++n) {
    if (window[n].arrived == 0) continue;
    const Turn::Stamp bound = window[n].arrived - since_first(n);
    if (!first_due || static_cast<std::int32_t>(bound - *first_due) < 0) first_due = bound;
  }
  for (std::size_t n = 0; n < window.size(); ++n) {
    window[n].due = info_.lockstep ? window[n].arrived : first_due.value_or(0) + since_first(n);
  }
}

const Turn& EndTrace::turn(std::int64_t number) const {
  return number >= 0 && number < std::ssize(turns_) ? turns_[number] : kNoTurn;
}

const Mark* EndTrace::find(TraceStage stage, std::int64_t index) const {
  const std::span<const Mark> all = marks(stage);
  const auto found = std::ranges::lower_bound(all, index, {}, &Mark::index);
  return found != all.end() && found->index == index ? &*found : nullptr;
}

const Mark* EndTrace::last_by(TraceStage stage, int turn_number) const {
  const std::span<const Mark> all = marks(stage);
  const auto after = std::ranges::upper_bound(all, turn_number, {}, &Mark::turn);
  return after != all.begin() ? &*std::prev(after) : nullptr;
}

const Mark* EndTrace::first_from(TraceStage stage, int turn_number) const {
  const std::span<const Mark> all = marks(stage);
  const auto found = std::ranges::lower_bound(all, turn_number, {}, &Mark::turn);
  return found != all.end() ? &*found : nullptr;
}

SampleTime EndTrace::sample_of(ChipTime chip, int turn_number) const {
  const Mark* origin = last_by(TraceStage::downlink_origin, turn_number);
  if (origin == nullptr) origin = first_from(TraceStage::downlink_origin, turn_number);
  return (origin != nullptr ? origin->index : 0) + kSamplesPerChip * chip;
}

bool EndTrace::received(AirField field, int turn_number) const {
  const std::int64_t last = turn_receiving(sample_of(field.end(), turn_number) - kFieldEdgeSamples);
  for (std::int64_t n = turn_receiving(sample_of(field.first, turn_number) + kFieldEdgeSamples);
       n <= last; ++n) {
    if (!turn(n).was_received()) return false;
  }
  return true;
}

bool EndTrace::sent_on_time(AirField field, int turn_number) const {
  const SampleTime first = sample_of(field.first, turn_number) + kFieldEdgeSamples;
  const SampleTime last = sample_of(field.end(), turn_number) - kFieldEdgeSamples;
  for (std::int64_t n = first / kBlockSamples; n <= last / kBlockSamples; ++n) {
    if (!sent_on_time(n)) return false;
  }
  return true;
}

// The stamp alone cannot tell: a thread may be stopped just after the radio took its block.
bool EndTrace::sent_on_time(std::int64_t turn_number) const {
  const Turn& made = turn(turn_number);
  if (made.sent == 0 || made.refused) return false;
  return info_.lockstep ||
         made.us_after_due(made.transmit_finished) < samples_to_us(info_.lead_samples);
}

EndTrace load_end_trace(const std::filesystem::path& path) {
  TraceReader reader(path);
  EndTrace trace(reader.info());
  try {
    for (auto events = reader.next_events(); !events.empty(); events = reader.next_events()) {
      for (const TraceEvent& event : events) trace.add(event);
    }
  } catch (const InputError& error) {
    throw InputError(path.string() + " is damaged: " + error.what());
  }
  trace.finish();
  return trace;
}

}  // namespace utralab
