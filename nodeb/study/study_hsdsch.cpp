#include "nodeb/study/study_hsdsch.h"

#include "common/phy/study/study_status.h"

namespace utralab {

StudyHsdsch::StudyHsdsch(const SharedChannelParts& parts)
    : parts_(parts),
      setup_(parts.config.study, parts.config.tx_lead_samples),
      mac_(setup_, parts.config.seed),
      transmitter_(parts, setup_),
      hsdpcch_(setup_),
      power_gain_(setup_.config()) {
  if (setup_.config().streams > 1) stream_powers_.emplace(setup_.config().streams);
}

void StudyHsdsch::reset() {
  mac_.reset();
  power_gain_ = PowerControlGain(setup_.config());
  if (stream_powers_) stream_powers_.emplace(setup_.config().streams);
}

void StudyHsdsch::take_hsdpcch_bit(Symbol symbol, CombinedBit bit) {
  const StudyHsdpcchReceiver::Decision decision = hsdpcch_.take(symbol, bit);
  if (decision.answers) take_answers(decision.subframe, *decision.answers);
  if (!decision.report) return;
  mac_.reports().take_report(command_slot_of_report(decision.subframe),
                             Slot::containing(symbol.first_chip()), decision.report->cqi);
  parts_.status.count_cqi(decision.report->cqi);
}

void StudyHsdsch::take_answers(Subframe subframe, const StudyHsdpcchReceiver::Answers& answers) {
  const Slot first = Slot::containing(subframe.first_chip());
  // The radio lost the fields of these.
  for (auto slot = mac_.oldest_unanswered(); slot && *slot < first;
       slot = mac_.oldest_unanswered()) {
    take_answer(*slot, HarqFeedback::dtx);
  }
  for (int n = 0; n < kSlotsPerSubframe; ++n) take_answer(first + n, answers[n]);
}

void StudyHsdsch::take_answer(Slot last_slot, HarqFeedback feedback) {
  const std::optional<StudyMac::Outcome> outcome = mac_.take_answer(last_slot, feedback);
  if (!outcome) return;
  LinkStatus& status = parts_.status;
  if (feedback == HarqFeedback::dtx) {
    ++status.missing_acks;
    return;
  }
  status.note_link_up();
  ++(outcome->acknowledged ? status.acks : status.nacks);
  if (outcome->acknowledged) status.delivered_bits += outcome->grant.block_bits;
  if (outcome->first_heard) status.count_first_transmission(outcome->acknowledged);
}

void StudyHsdsch::take_fbi_bit(Slot slot, CombinedBit bit) {
  if (!setup_.config().stream_power) return;
  fbi_bits_.record(slot, bit.value < 0 ? 1 : 0);
}

void StudyHsdsch::take_power_command(Slot slot, bool raise) {
  if (setup_.config().choice != FormatChoice::power_control) {
    return mac_.reports().take_power_command(slot, raise);
  }
  power_gain_.take_command(raise);
  if (slot.index % kSlotsPerSubframe == 0 || setup_.config().report_delay_slots == 0) {
    mac_.reports().take_quality(slot, slot, power_gain_.quality_db());
  }
}

std::optional<ChannelRequest> StudyHsdsch::request(Slot now) {
  const Slot tti = now + setup_.head_start_slots();
  proposal_ = transmitter_.can_send() ? mac_.propose(tti) : std::nullopt;
  if (!proposal_) return std::nullopt;
  return ChannelRequest{{.sinr_db = mac_.quality_db(tti).value_or(0),
                         .bits = proposal_->block_bits * setup_.shortest_slots() / proposal_->slots,
                         .is_retransmission = proposal_->transmission > 0},
                        (proposal_->codes + 1) / 2};
}

std::optional<ChannelUsage> StudyHsdsch::send(Slot /*now*/, const Allocation& allocation) {
  if (!proposal_) return std::nullopt;
  const StudyGrant& grant = *proposal_;
  mac_.commit(grant);
  transmitter_.send(grant);
  note_study_format(setup_, grant.mcs, grant.codes, parts_.status);
  return ChannelUsage{.end_code = allocation.first_code + (grant.codes + 1) / 2,
                      .slots = grant.slots,
                      .new_bits = grant.transmission == 0 ? grant.block_bits : 0};
}

void StudyHsdsch::add(DownlinkGrid& grid) {
  if (!stream_powers_) return transmitter_.add(grid, {});
  if (grid.chip_in_slot() == 0) {
    const Slot commanded = fbi_slot_applied_in(grid.slot(), parts_.config.diversity);
    if (const auto bit = fbi_bits_.find(commanded)) stream_powers_->receive(commanded, *bit);
  }
  transmitter_.add(grid, stream_powers_->amplitudes());
}

}  // namespace utralab
