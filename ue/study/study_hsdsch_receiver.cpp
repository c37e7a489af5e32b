#include "ue/study/study_hsdsch_receiver.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "common/phy/physical/link_timing.h"
#include "common/phy/study/study_status.h"
#include "common/phy/transport/hsdpcch.h"

namespace utralab {
namespace {

// A slot's job is freed with its subframe's answer, up to 11 slots later.
constexpr int kStudySlotJobs = 20;

}  // namespace

StudyHsdschReceiver::StudyHsdschReceiver(const SharedChannelReceiverParts& parts)
    : parts_(parts),
      setup_(parts.config.study, parts.config.tx_lead_samples),
      codes_(parts.config, setup_),
      harq_(parts.config, setup_),
      jobs_(parts.worker, kStudySlotJobs, [this](StudyDecodingJob& job) { harq_.run(job); }),
      feedback_(parts.config, setup_) {
  for (const ChannelCode code : codes_.hsscch) {
    hsscchs_.emplace_back(code, scheme_named(parts.config.diversity.scheme).hsscch_precoding(),
                          codes_.hsscch_power);
  }
}

void StudyHsdschReceiver::start_link() {
  drain();
  announced_.reset();
  verdicts_.clear();
  starts_link_ = true;
  harq_.deadline().start_link();
  feedback_.start_link();
  hsdpcch_.reset();
}

void StudyHsdschReceiver::drain() { collect_results({std::numeric_limits<std::int64_t>::max()}); }

void StudyHsdschReceiver::take(const EqualisedSlot& slot, const Precoding& applied) {
  // An HS-SCCH ends with the first slot of its HS-PDSCH.
  const Slot tti_slot = slot.slot - kHspdschOffsetSlots;
  watch_hsscch(slot, tti_slot);
  amplitudes_ = feedback_.amplitudes_in(slot.slot);
  StudyDecodingJob* job = jobs_.prepare();
  if (!announced_ || tti_slot > announced_->last_slot || job == nullptr) return;
  job->starts_link = std::exchange(starts_link_, false);
  job->slot.tti = announced_->tti;
  job->slot.message = announced_->message;
  job->slot.position = static_cast<int>(tti_slot - announced_->tti);
  job->slot.precoding = applied;
  job->slot.amplitudes = amplitudes_;
  job->slot.despread(slot, codes_.first_column);
  jobs_.submit();
}

void StudyHsdschReceiver::watch_hsscch(const EqualisedSlot& slot, Slot tti) {
  const auto is_possible = [&](Slot start) {
    return setup_.can_start_in(start) && (!announced_ || start > announced_->last_slot);
  };
  for (Slot start = tti; start <= slot.slot; ++start) {
    if (is_possible(start)) hsscchs_[floor_mod(start.index, kSlotsPerSubframe)].take(slot);
  }
  if (!is_possible(tti)) return;
  // The demodulator stores each slot by its place in the standard's subframe.
  const int first = floor_mod(tti.index, kSlotsPerSubframe);
  std::array<SoftBit, kHsscchBits> soft = hsscchs_[first].soft_bits();
  std::rotate(soft.begin(), soft.begin() + first * kHsscchPart1Bits, soft.end());
  const auto standard = hsscch_decoder_.decode(soft, {parts_.config.ue.h_rnti});
  std::optional<StudyMessage> message =
      standard ? study_message_of(*standard, setup_) : std::nullopt;
  if (!message) return;
  if (setup_.config().harq_tied_to_frame) message->process = setup_.process_of(tti);
  announced_ = {tti, tti + (setup_.slots(message->mcs) - 1), *message};
  verdicts_.record(announced_->last_slot, std::nullopt);
  parts_.cell.expect_format({kStudySpreadingFactor, 2 * codes_.first_column, message->codes,
                             setup_.mcs(message->mcs).modulation});
  parts_.status.note_link_up();
  note_study_format(setup_, message->mcs, message->codes, parts_.status);
}

void StudyHsdschReceiver::measure(const EqualisedSlot& slot, const BeamState& beam) {
  feedback_.measure(slot, beam.scheme.precoding(beam.requested.steering()));
  if (setup_.config().streams > 1) expect_streams();
}

// To the equaliser, independent streams are what STTD is: power on ports that do not correlate.
// Unequal streams on four antennas do correlate a little, which it can do without.
void StudyHsdschReceiver::expect_streams() {
  Precoding spread{.weights = {amplitudes_[0], amplitudes_[1]}, .sttd = true};
  if (setup_.config().streams == kMaxAntennas) {
    for (int port = 0; port < kMaxAntennas; ++port) {
      const int first = port % 2 * 2;
      spread.weights[port] =
          kHalfPowerAmplitude * std::hypot(amplitudes_[first], amplitudes_[first + 1]);
    }
  }
  parts_.cell.expect_beam(spread, parts_.config.cell.power.hspdsch);
}

void StudyHsdschReceiver::collect_results(Slot last) {
  LinkStatus& status = parts_.status;
  for (; const StudyDecodingJob* job = jobs_.oldest(); jobs_.release()) {
    const Slot slot = job->slot.tti + job->slot.position;
    if (slot > last || !jobs_.oldest_is_done()) return;
    const StudyDecodingJob::Result& result = job->result;
    if (!result.ends_tti) continue;
    verdicts_.record(slot, result.acknowledge);
    if (result.first_transmission) status.count_first_transmission(result.acknowledge);
    status.delivered_bits += result.delivered_bits;
    status.payload_errors = result.payload_errors;
  }
}

float StudyHsdschReceiver::hsdpcch_level(Symbol symbol) {
  return hsdpcch_.level(
      symbol, [this](Subframe subframe) { return answer_field(subframe); },
      [this](Subframe) { return report_field(); });
}

HsdpcchWriter::AnswerField StudyHsdschReceiver::answer_field(Subframe subframe) {
  const Slot first = Slot::containing(subframe.first_chip());
  const Slot last = first + (kSlotsPerSubframe - 1);
  collect_results(last);
  harq_.deadline().note_answered(last);
  bool has_answer = false;
  int acknowledged = 0;
  for (int n = 0; n < kSlotsPerSubframe; ++n) {
    const std::optional<std::optional<bool>> verdict = verdicts_.find(first + n);
    if (!verdict) continue;
    has_answer = true;
    if (!verdict->has_value()) {
      ++parts_.status.late_coding_jobs;
      load_limit_.note_late_block();
    }
    const bool acknowledge = verdict->value_or(false);
    ++(acknowledge ? parts_.status.acks : parts_.status.nacks);
    if (acknowledge) acknowledged |= needs_joint_answers(setup_) ? 1 << n : kAllAcknowledged;
  }
  if (!has_answer) return std::nullopt;
  std::array<Bit, hsdpcch::kAckBits> word{};
  joint_code_.encode(acknowledged, word);
  return {{word}};
}

HsdpcchWriter::ReportField StudyHsdschReceiver::report_field() {
  std::optional<int> cqi = feedback_.cqi();
  if (!cqi) return std::nullopt;
  if (setup_.config().choice == FormatChoice::ue_quality) cqi = load_limit_.limit(*cqi);
  std::array<Bit, hsdpcch::kCqiBits> word{};
  encode_cqi(*cqi, word);
  if (parts_.status.state == LinkState::up) parts_.status.count_cqi(*cqi);
  return {{word}};
}

}  // namespace utralab
