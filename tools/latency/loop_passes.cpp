#include "tools/latency/loop_passes.h"

#include <algorithm>

#include "common/phy/physical/link_timing.h"

namespace utralab {
namespace {

using Stage = TraceStage;

AirField uplink_field(std::int64_t first_symbol, int symbols) {
  return {first_symbol * kSymbolChips + kUplinkOffsetChips, symbols * kSymbolChips};
}
AirField dpcch_field(std::int64_t slot, int first_bit, int bits) {
  return uplink_field(slot * kSymbolsPerSlot + first_bit, bits);
}
AirField hsdpcch_field(std::int64_t subframe, int first_bit, int bits) {
  return uplink_field(kHsdpcchOffsetSymbols + subframe * hsdpcch::kBits + first_bit, bits);
}
AirField dpch_field(std::int64_t slot, int first_symbol, int symbols) {
  return {slot * kSlotChips + std::int64_t{first_symbol} * dpch::kSpreadingFactor,
          symbols * dpch::kSpreadingFactor};
}
AirField hsscch_field(std::int64_t subframe) { return {subframe * kSubframeChips, kSubframeChips}; }
ChipTime hspdsch_start(std::int64_t subframe) {
  return subframe * kSubframeChips + ChipTime{kHspdschOffsetSlots} * kSlotChips;
}

bool carried(AirField field, const EndTrace& from, const Mark& sent, const EndTrace& to,
             const Mark& received) {
  return from.sent_on_time(field, sent.turn) && to.received(field, received.turn);
}

/// The measurement behind a word, unless the end has missed a newer one. Each slot has one, and a
/// drifting clock can put it a turn later.
const Mark* fresh_measurement(const EndTrace& end, Stage stage, const Mark& word) {
  const Mark* measured = end.last_by(stage, word.turn);
  return measured != nullptr && word.turn - measured->turn <= kBlocksPerSlot ? measured : nullptr;
}

LoopPass failed_pass(Fate fate) { return {.fate = fate}; }

LoopPass timely_pass(ChipTime start, const Turnaround& first, const Turnaround& second) {
  LoopPass pass{.start = start, .total_us = static_cast<float>(chips_to_us(second.output - start))};
  pass.split.air_us =
      static_cast<float>(chips_to_us(first.input - start + second.input - first.output));
  add_turnaround(first, pass.split);
  add_turnaround(second, pass.split);
  return pass;
}

LoopPass weights_pass(const LinkTrace& link, std::int64_t slot) {
  const Mark* sent = link.ue.find(Stage::feedback_sent, slot);
  const Mark* received = link.nodeb.find(Stage::feedback_received, slot);
  const Mark* applied = link.nodeb.find(Stage::weights_applied, slot);
  if (sent == nullptr || received == nullptr || applied == nullptr) {
    return failed_pass(Fate::missing);
  }
  const ChipTime pilots_end = Slot{slot}.end_chip() - ChipTime{sent->detail} * kBlockChips;
  const AirField bit = dpcch_field(slot, dpcch::kFbiBit, 1);
  const AirField weighted = dpch_field(slot + applied->detail, dpch::kFirstPilot, dpch::kPilots);
  if (!carried(bit, link.ue, *sent, link.nodeb, *received) ||
      !link.nodeb.sent_on_time(weighted, applied->turn)) {
    return failed_pass(Fate::late_block);
  }
  return timely_pass(pilots_end, {link.ue, pilots_end, sent->turn, bit.first, sent->turn},
                     {link.nodeb, bit.end(), received->turn, weighted.first, applied->turn});
}

LoopPass power_pass(const LinkTrace& link, std::int64_t slot) {
  const Mark* sent = link.nodeb.find(Stage::command_sent, slot);
  const Mark* received = link.ue.find(Stage::command_received, slot);
  const Mark* stepped = link.ue.find(Stage::power_stepped, slot);
  if (sent == nullptr || received == nullptr || stepped == nullptr) {
    return failed_pass(Fate::missing);
  }
  const Mark* measured = fresh_measurement(link.nodeb, Stage::sir_measured, *sent);
  if (measured == nullptr) return failed_pass(Fate::missing);
  const ChipTime pilots_end = dpcch_field(measured->index, 0, dpcch::kPilots).end();
  const AirField command = dpch_field(slot, dpch::kTpcSymbol, 1);
  const AirField step = dpcch_field(slot + stepped->detail, 0, 1);
  if (!carried(command, link.nodeb, *sent, link.ue, *received) ||
      !link.ue.sent_on_time(step, stepped->turn)) {
    return failed_pass(Fate::late_block);
  }
  return timely_pass(pilots_end,
                     {link.nodeb, pilots_end, measured->turn, command.first, sent->turn},
                     {link.ue, command.end(), received->turn, step.first, stepped->turn});
}

/// The first subframe that the scheduler decided with this word at hand, if it came in turn.
const Mark* scheduled_after(const EndTrace& nodeb, const Mark& word) {
  const Mark* next = nodeb.first_from(Stage::subframe_scheduled, word.turn);
  return next != nullptr && next->turn - word.turn < kSubframeChips / kBlockChips ? next : nullptr;
}

Fate fate_of_grant(const EndTrace& nodeb, const Mark& scheduled) {
  if (nodeb.find(Stage::job_late, scheduled.index) != nullptr) return Fate::late_coding;
  return nodeb.sent_on_time(hsscch_field(scheduled.index), scheduled.turn) ? Fate::on_time
                                                                           : Fate::late_block;
}

Turnaround word_to_grant(const EndTrace& nodeb, AirField field, const Mark& word,
                         const Mark& scheduled) {
  const ChipTime start = hspdsch_start(scheduled.index);
  const int turn = static_cast<int>(Block::containing(start).index);
  return {nodeb, field.end(), word.turn, start, turn, scheduled.index};
}

LoopPass cqi_pass(const LinkTrace& link, std::int64_t subframe) {
  const Mark* sent = link.ue.find(Stage::cqi_sent, subframe);
  const Mark* received = link.nodeb.find(Stage::cqi_received, subframe);
  if (sent == nullptr || received == nullptr) return failed_pass(Fate::missing);
  const Mark* measured = fresh_measurement(link.ue, Stage::slot_equalised, *sent);
  const Mark* scheduled = scheduled_after(link.nodeb, *received);
  if (measured == nullptr || scheduled == nullptr) return failed_pass(Fate::missing);

  const AirField word = hsdpcch_field(subframe, hsdpcch::kAckBits, hsdpcch::kCqiBits);
  if (!carried(word, link.ue, *sent, link.nodeb, *received)) return failed_pass(Fate::late_block);
  if (received->detail < 0) return failed_pass(Fate::unheard);
  if (const Fate fate = fate_of_grant(link.nodeb, *scheduled);
      scheduled->detail >= 0 && fate != Fate::on_time) {
    return failed_pass(fate);
  }
  const ChipTime pilots_end = Slot{measured->index}.end_chip();
  return timely_pass(pilots_end, {link.ue, pilots_end, measured->turn, word.first, sent->turn},
                     word_to_grant(link.nodeb, word, *received, *scheduled));
}

LoopPass harq_pass(const LinkTrace& link, const Mark& grant) {
  constexpr int kSilence = static_cast<int>(HarqFeedback::dtx);
  const std::int64_t subframe = grant.index;
  const Mark* sent = link.ue.find(Stage::answer_sent, subframe);
  const Mark* received = link.nodeb.find(Stage::answer_received, subframe);
  if (sent == nullptr || received == nullptr) return failed_pass(Fate::missing);
  if (sent->detail == kSilence) {
    const bool had_chance = carried(hsscch_field(subframe), link.nodeb, grant, link.ue, *sent);
    return failed_pass(had_chance ? Fate::unheard : Fate::late_block);
  }
  const Mark* submitted = link.ue.find(Stage::job_submitted, subframe);
  if (submitted == nullptr) return failed_pass(Fate::missing);
  if (link.ue.find(Stage::job_late, subframe) != nullptr) return failed_pass(Fate::late_coding);

  const AirField word = hsdpcch_field(subframe, 0, hsdpcch::kAckBits);
  if (!carried(word, link.ue, *sent, link.nodeb, *received)) return failed_pass(Fate::late_block);
  if (received->detail == kSilence) return failed_pass(Fate::unheard);
  const Mark* scheduled = scheduled_after(link.nodeb, *received);
  if (scheduled == nullptr) return failed_pass(Fate::missing);
  if (const Fate fate = fate_of_grant(link.nodeb, *scheduled);
      scheduled->detail == grant.detail && fate != Fate::on_time) {
    return failed_pass(fate);
  }
  const ChipTime start = hspdsch_start(subframe);
  return timely_pass(
      start, {link.ue, start + kSubframeChips, submitted->turn, word.first, sent->turn, subframe},
      word_to_grant(link.nodeb, word, *received, *scheduled));
}

/// A pass in each period. Until one succeeds, the link goes on with older knowledge.
template <class Time>
std::vector<LoopPass> periodic_passes(const LinkTrace& link,
                                      LoopPass (*pass_of)(const LinkTrace&, std::int64_t)) {
  const Time first = Time::containing(link.first_slot.first_chip());
  const Time end = Time::containing(link.end_slot.first_chip());
  std::vector<LoopPass> passes;
  passes.reserve(end - first);
  for (Time time = first; time < end; ++time) passes.push_back(pass_of(link, time.index));

  // Failures at the very end are counted as if the next pass had been like the last good one.
  std::ranges::reverse(passes);
  const auto last_good = std::ranges::find(passes, Fate::on_time, &LoopPass::fate);
  const bool any_good = last_good != passes.end();
  const ChipTime period = Time{1}.first_chip();
  float next_total_us = any_good ? last_good->total_us : 0;
  ChipTime next_start =
      any_good ? last_good->start + (last_good - passes.begin() + 1) * period : end.first_chip();
  for (LoopPass& pass : passes) {
    if (pass.fate != Fate::on_time) {
      pass.start = next_start - period;
      pass.total_us = next_total_us + static_cast<float>(chips_to_us(period));
    }
    next_start = pass.start;
    next_total_us = pass.total_us;
  }
  std::ranges::reverse(passes);
  return passes;
}

/// A pass for each block sent. One that failed lasts until its process was used again.
std::vector<LoopPass> harq_passes(const LinkTrace& link) {
  const std::span<const Mark> grants = link.nodeb.marks(Stage::subframe_scheduled);
  std::vector<LoopPass> passes;
  for (auto grant = grants.begin(); grant != grants.end(); ++grant) {
    const Slot slot{grant->index * kSlotsPerSubframe};
    if (grant->detail < 0 || slot < link.first_slot || slot >= link.end_slot) continue;
    LoopPass& pass = passes.emplace_back(harq_pass(link, *grant));
    if (pass.fate == Fate::on_time) continue;
    const auto again = std::ranges::find(grant + 1, grants.end(), grant->detail, &Mark::detail);
    const ChipTime end = again != grants.end() ? hspdsch_start(again->index)
                                               : std::ssize(link.nodeb.turns()) * kBlockChips;
    pass.start = hspdsch_start(grant->index);
    pass.total_us = static_cast<float>(chips_to_us(end - pass.start));
  }
  return passes;
}

}  // namespace

std::string_view loop_name(Loop loop) {
  constexpr std::array kNames{"weights", "power", "cqi", "harq"};
  return kNames[static_cast<int>(loop)];
}

std::string_view loop_title(Loop loop) {
  constexpr std::array kTitles{"Pilot to new weights", "SIR to power step", "Pilot to new MCS",
                               "Block to ACK to retransmission"};
  return kTitles[static_cast<int>(loop)];
}

std::vector<LoopPass> follow_loop(const LinkTrace& link, Loop loop) {
  const auto ue_has = [&](Stage stage) { return !link.ue.marks(stage).empty(); };
  if (loop == Loop::power) return periodic_passes<Slot>(link, power_pass);
  if (loop == Loop::harq) return harq_passes(link);
  if (loop == Loop::weights && ue_has(Stage::feedback_sent)) {
    return periodic_passes<Slot>(link, weights_pass);
  }
  if (loop == Loop::cqi && ue_has(Stage::cqi_sent))
    return periodic_passes<Subframe>(link, cqi_pass);
  return {};
}

}  // namespace utralab
