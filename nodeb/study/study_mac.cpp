#include "nodeb/study/study_mac.h"

#include <algorithm>

namespace utralab {
namespace {

constexpr float kStudyNackStepDb = 0.25F;
constexpr float kLeastStudyOffsetDb = -8;
// The MCS are 3 to 5 dB apart, so a steady channel would wind a larger offset up into the next.
constexpr float kMostStudyOffsetDb = 1;

}  // namespace

StudyMac::StudyMac(const StudySetup& setup, std::uint64_t seed, std::uint64_t ue)
    : setup_(&setup),
      reports_(setup, seed, ue),
      ack_errors_(seed, "ack errors", ue),
      processes_(setup.processes()) {}

void StudyMac::reset() {
  for (Process& process : processes_) process.state = State::idle;
  offset_db_ = 0;
  reports_.reset();
}

std::optional<float> StudyMac::quality_db(Slot now) {
  const std::optional<float> reported_db = reports_.quality_db(now);
  return reported_db ? std::optional(*reported_db + offset_db_) : std::nullopt;
}

std::optional<StudyGrant> StudyMac::propose(Slot tti, const StudyOffer& offer) {
  if (tti < next_free_ || !setup_->can_start_in(tti) || offer.codes < 1) return std::nullopt;
  const bool tied = setup_->config().harq_tied_to_frame;
  const int first = tied ? setup_->process_of(tti) : 0;
  const int end = tied ? first + 1 : setup_->processes();
  const StudyGrant* oldest = nullptr;
  std::optional<int> idle;
  for (int n = end - 1; n >= first; --n) {
    const Process& process = processes_[n];
    if (process.state == State::idle) idle = n;
    if (process.state == State::failed && process.grant.codes <= offer.codes &&
        (oldest == nullptr || process.grant.tti < oldest->tti)) {
      oldest = &process.grant;
    }
  }
  if (oldest == nullptr) return idle ? new_block(tti, *idle, offer) : std::nullopt;
  StudyGrant grant = *oldest;
  grant.tti = tti;
  ++grant.transmission;
  return grant;
}

std::optional<StudyGrant> StudyMac::new_block(Slot tti, int process, const StudyOffer& offer) {
  const std::optional<float> quality = offer.queued_bits > 0 ? quality_db(tti) : std::nullopt;
  if (!quality) return std::nullopt;
  int codes = std::min(offer.codes, setup_->config().codes);
  int mcs = setup_->best_mcs(*quality + offer.code_power_db);
  if (offer.queued_bits < setup_->block_bits(mcs, codes)) {
    const McsThresholds& thresholds_db = setup_->thresholds_db();
    for (const int other : setup_->fastest_first()) {
      if (thresholds_db[other] < thresholds_db[mcs] && setup_->slots(other) <= setup_->slots(mcs) &&
          setup_->block_bits(other, codes) >= offer.queued_bits) {
        mcs = other;
      }
    }
    while (codes > 1 && setup_->block_bits(mcs, codes - 1) >= offer.queued_bits) --codes;
  }
  const int block_bits = setup_->block_bits(mcs, codes);
  return StudyGrant{
      .tti = tti,
      .slots = setup_->slots(mcs),
      .mcs = mcs,
      .codes = codes,
      .block_bits = block_bits,
      .payload_bits = static_cast<int>(std::min<std::int64_t>(block_bits, offer.queued_bits)),
      .process = process,
      .sequence = (processes_[process].grant.sequence + 1) % kStudySequences};
}

void StudyMac::commit(const StudyGrant& grant) {
  Process& process = processes_[grant.process];
  process = {grant, State::awaiting, process.heard && grant.transmission > 0};
  next_free_ = grant.tti + grant.slots;
}

std::optional<StudyMac::Outcome> StudyMac::take_answer(Slot last_slot, HarqFeedback feedback) {
  const auto process = std::ranges::find_if(processes_, [&](const Process& each) {
    return each.state == State::awaiting && each.grant.last_slot() == last_slot;
  });
  if (process == processes_.end()) return std::nullopt;
  const StudyConfig& config = setup_->config();
  const bool heard = feedback != HarqFeedback::dtx;
  const bool acknowledged =
      feedback == HarqFeedback::ack &&
      !(config.ack_error_rate > 0 && ack_errors_.chance(config.ack_error_rate));
  const Outcome outcome{
      .grant = process->grant,
      .acknowledged = acknowledged,
      .dropped = !acknowledged && process->grant.transmission + 1 >= config.max_transmissions,
      .first_heard = heard && !process->heard};
  if (outcome.first_heard) steer_outer_loop(acknowledged);
  process->heard = process->heard || heard;
  if (acknowledged || outcome.dropped) {
    process->state = State::idle;
  } else {
    process->state = State::failed;
    // A version that the UE missed is sent again.
    if (heard) process->grant.version = (process->grant.version + 1) % setup_->versions();
  }
  return outcome;
}

std::optional<Slot> StudyMac::oldest_unanswered() const {
  std::optional<Slot> oldest;
  for (const Process& process : processes_) {
    if (process.state == State::awaiting && (!oldest || process.grant.last_slot() < *oldest)) {
      oldest = process.grant.last_slot();
    }
  }
  return oldest;
}

void StudyMac::steer_outer_loop(bool acknowledged) {
  const StudyConfig& config = setup_->config();
  // Where the UE names the format, the Node B obeys.
  if (!config.outer_loop || config.choice == FormatChoice::ue_format) return;
  const float step_db = acknowledged
                            ? kStudyNackStepDb * config.target_bler / (1 - config.target_bler)
                            : -kStudyNackStepDb;
  offset_db_ = std::clamp(offset_db_ + step_db, kLeastStudyOffsetDb, kMostStudyOffsetDb);
}

}  // namespace utralab
