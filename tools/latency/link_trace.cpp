#include "tools/latency/link_trace.h"

#include <algorithm>
#include <limits>
#include <optional>
#include <utility>

#include "common/base/error.h"

namespace utralab {
namespace {

constexpr int kSfnPeriodSlots = kSfnPeriodFrames * kSlotsPerFrame;

// Unrelated commands agree half of the time, and the UE misreads few of its own cell's.
constexpr double kLeastAgreement = 0.75;
constexpr int kLeastCommands = 2 * kSlotsPerFrame;

// The uplink's power is still rising when the Node B first hears it.
constexpr int kSettlingSlots = 2 * kSlotsPerFrame;
// The longest loop that starts this long before the end closes within the trace.
constexpr int kClosingSlots = 3 * kSlotsPerFrame;

/// The time from one link_started to the next.
struct UeLink {
  std::int64_t start_ns = 0;
  std::int64_t end_ns = std::numeric_limits<std::int64_t>::max();
  std::optional<std::int64_t> sfn_periods{};  ///< To add to its numbers.

  std::span<const Mark> own(std::span<const Mark> marks) const {
    const auto first = std::ranges::lower_bound(marks, start_ns, {}, &Mark::time_ns);
    return {first, std::ranges::lower_bound(first, marks.end(), end_ns, {}, &Mark::time_ns)};
  }
};

std::optional<std::int64_t> best_sfn_periods(const EndTrace& nodeb, std::span<const Mark> heard) {
  if (heard.empty()) return std::nullopt;
  const std::int64_t cell_slots = std::ssize(nodeb.turns()) / kBlocksPerSlot;
  const std::int64_t least = -(heard.front().index + std::ssize(heard)) / kSfnPeriodSlots;
  std::optional<std::int64_t> best;
  std::int64_t best_score = 0;
  for (std::int64_t periods = least; heard.front().index + periods * kSfnPeriodSlots < cell_slots;
       ++periods) {
    int compared = 0;
    int agreed = 0;
    for (const Mark& mark : heard) {
      const Mark* sent =
          nodeb.find(TraceStage::command_sent, mark.index + periods * kSfnPeriodSlots);
      compared += sent != nullptr ? 1 : 0;
      agreed += sent != nullptr && sent->detail == mark.detail ? 1 : 0;
    }
    const std::int64_t score = 2 * agreed - compared;
    if (compared >= kLeastCommands && agreed >= kLeastAgreement * compared && score > best_score) {
      best = periods;
      best_score = score;
    }
  }
  return best;
}

std::int64_t index_per_sfn_period(TraceStage stage) {
  switch (stage) {
    case TraceStage::downlink_origin:
      return -std::int64_t{kSfnPeriodSlots} * kSlotSamples;
    case TraceStage::slot_equalised:
    case TraceStage::feedback_sent:
    case TraceStage::command_received:
    case TraceStage::power_stepped:
      return kSfnPeriodSlots;
    default:
      return kSfnPeriodSlots / kSlotsPerSubframe;
  }
}

void renumber_ue(const EndTrace& nodeb, EndTrace& ue) {
  std::vector<UeLink> links;
  for (const Mark& start : ue.marks(TraceStage::link_started)) {
    if (!links.empty()) links.back().end_ns = start.time_ns;
    links.push_back({start.time_ns});
  }
  for (UeLink& link : links) {
    link.sfn_periods = best_sfn_periods(nodeb, link.own(ue.marks(TraceStage::command_received)));
  }
  std::erase_if(links, [](const UeLink& link) { return !link.sfn_periods; });
  if (links.empty() && std::ssize(ue.marks(TraceStage::command_received)) >= kLeastCommands) {
    throw InputError(
        "the traces are not of one link: the UE did not hear the power commands that this Node B "
        "sent");
  }
  for (int number = 0; number < kTraceStages; ++number) {
    const auto stage = static_cast<TraceStage>(number);
    std::vector<Mark> kept;
    for (const UeLink& link : links) {
      for (Mark mark : link.own(ue.marks(stage))) {
        mark.index += link.sfn_periods.value_or(0) * index_per_sfn_period(stage);
        kept.push_back(mark);
      }
    }
    ue.marks(stage) = std::move(kept);
  }
}

Slot last_slot_of(const EndTrace& end) {
  const int turns = static_cast<int>(end.turns().size());
  return Slot::containing((end.received_end(turns) - end.sample_of(0, turns)) / kSamplesPerChip);
}

}  // namespace

LinkTrace join_traces(EndTrace first, EndTrace second) {
  if (first.info().role == second.info().role) {
    throw InputError("both traces are of " + program_name(first.info().role) +
                     "; give one of each end");
  }
  if (first.info().role == Role::ue) std::swap(first, second);
  LinkTrace link{std::move(first), std::move(second)};
  renumber_ue(link.nodeb, link.ue);

  const std::span<const Mark> slots = std::as_const(link.ue).marks(TraceStage::slot_equalised);
  if (slots.empty()) return link;
  const std::span<const Mark> heard = std::as_const(link.nodeb).marks(TraceStage::sir_measured);
  const auto start = std::ranges::lower_bound(heard, std::max<std::int64_t>(slots.front().index, 0),
                                              {}, &Mark::index);
  if (start == heard.end()) return link;
  const Slot cell_end{std::ssize(link.nodeb.turns()) / kBlocksPerSlot};
  link.first_slot = Slot{start->index} + kSettlingSlots;
  link.end_slot =
      std::max(link.first_slot, std::min(cell_end, last_slot_of(link.ue)) - kClosingSlots);
  return link;
}

}  // namespace utralab
