#include "ue/downlink/hsdsch_receiver.h"

#include <limits>
#include <utility>

namespace utralab {
namespace {

constexpr int kDecodingJobs = 8;

}  // namespace

HsdschReceiver::HsdschReceiver(const SharedChannelReceiverParts& parts)
    : setup_(parts.config),
      harq_(setup_, parts.mac),
      jobs_(parts.worker, kDecodingJobs, [this](DecodingJob& job) { run_job(job); }),
      cell_(parts.cell),
      status_(parts.status),
      trace_(parts.trace) {
  for (const ChannelCode code : parts.codes.hsscch) {
    hsscch_.emplace_back(code, scheme_named(parts.config.diversity.scheme).hsscch_precoding(),
                         parts.config.cell.power.hsscch);
  }
}

void HsdschReceiver::run_job(DecodingJob& job) {
  trace_.mark(TraceStage::job_started, job.subframe.index);
  harq_.run(job);
  trace_.mark(TraceStage::job_finished, job.subframe.index);
}

void HsdschReceiver::start_link() {
  drain();  // A job of the last link may bear a later subframe, and hold up all behind it.
  messages_.clear();
  verdicts_ = {};
  next_hspdsch_slot_.reset();
  starts_link_ = true;
  harq_.deadline().start_link();
}

void HsdschReceiver::take(const EqualisedSlot& slot, const Precoding& precoding,
                          const BeamsOfTwo& branches) {
  // An HS-SCCH ends with the first slot of its HS-PDSCH, so it is in time to tell the precoder.
  watch_hsscch(slot);
  gather_hspdsch(slot, precoding, branches);
}

void HsdschReceiver::watch_hsscch(const EqualisedSlot& slot) {
  const Subframe subframe = Subframe::containing(slot.slot.first_chip());
  // A UE that repeats an answer does not listen (TS 25.214 6A.1.1).
  const auto is_answering = [&] {
    for (int n = 0; n < setup_.hsdpcch.ack_repetitions; ++n) {
      if (messages_.find(subframe - n)) return true;
    }
    return false;
  };
  for (int i = 0; i < kHsscchCount; ++i) {
    if (!hsscch_[i].take(slot) || is_answering()) continue;
    const auto message = hsscch_decoder_.decode(hsscch_[i].soft_bits(), setup_.address(i));
    if (message) note_message(subframe, *message);
  }
  if (setup_.mimo && floor_mod(slot.slot.index + 1, kSlotsPerSubframe) == kHspdschOffsetSlots) {
    foresee_precoding();
  }
}

/// The equaliser must know the beams before the slot in which the CRC comes.
void HsdschReceiver::foresee_precoding() {
  float least_correlation = 0.8F;  // The best of 4096 words fits noise to about 0.6.
  for (int i = 0; i < kHsscchCount; ++i) {
    const HsscchPrecoding heard =
        hsscch_decoder_.decode_precoding(hsscch_[i].soft_bits(), setup_.address(i));
    if (heard.correlation <= least_correlation) continue;
    least_correlation = heard.correlation;
    next_precoding_ = heard;
  }
}

void HsdschReceiver::note_message(Subframe subframe, const HsscchMessage& message) {
  messages_.record(subframe, message);
  next_precoding_ = {message.precoder, message.blocks()};
  for (int n = 0; setup_.mimo && n < message.blocks(); ++n) {
    const HsscchMessage block = message.block(n);
    if (block.redundancy_version == 0) restarted_.set(block.harq_process);
  }
  cell_.expect_format({kGridCodes, message.first_code, message.codes,
                       message.secondary ? std::nullopt : std::optional(message.modulation)});
  status_.note_link_up();
  status_.count_tti(bits_per_symbol(message.modulation), message.codes, message.blocks());
}

void HsdschReceiver::gather_hspdsch(const EqualisedSlot& slot, const Precoding& precoding,
                                    const BeamsOfTwo& branches) {
  const HspdschPosition position(slot.slot);
  // The worker may be too far behind to have room, or the radio may have lost a slot.
  DecodingJob* job = jobs_.prepare();
  if (job == nullptr || (position.slot > 0 && next_hspdsch_slot_ != slot.slot)) return;
  next_hspdsch_slot_ = slot.slot + 1;
  const std::optional<HsscchMessage> message = messages_.find(position.subframe);
  if (message && message->secondary) {
    job->symbols.take_two(slot, precoded_beams(branches, message->precoder));
  } else if (message) {
    job->symbols.matched[0].take(
        slot, setup_.mimo ? Precoding{precoded_beams(branches, message->precoder)[0]} : precoding);
  }
  if (position.slot < kSlotsPerSubframe - 1) return;
  job->subframe = position.subframe;
  job->message = message;
  job->starts_link = std::exchange(starts_link_, false);
  job->restarted = std::exchange(restarted_, {});
  trace_.mark(TraceStage::job_submitted, position.subframe.index);
  jobs_.submit();
}

void HsdschReceiver::drain() { collect_results({std::numeric_limits<std::int64_t>::max()}); }

void HsdschReceiver::collect_results(Subframe last) {
  while (const DecodingJob* job = jobs_.oldest()) {
    if (job->subframe > last || !jobs_.oldest_is_done()) return;
    const auto& blocks = job->result.blocks;
    if (job->message) {
      for (int n = 0; n < 2; ++n) verdicts_[n].record(job->subframe, blocks[n].acknowledge);
      status_.block_bits = blocks[0].block_bits;
    }
    for (const DecodingJob::BlockResult& block : blocks) {
      if (block.first_transmission) status_.count_first_transmission(block.acknowledge);
      status_.delivered_bits += block.delivered_bits;
    }
    status_.payload_errors = job->result.payload_errors;
    status_.lost_sdus = job->result.lost_sdus;
    jobs_.release();
  }
}

HarqAnswer HsdschReceiver::answer(Subframe subframe) {
  collect_results(subframe);
  harq_.deadline().note_answered(subframe);
  HarqAnswer answer{HarqFeedback::dtx, HarqFeedback::dtx};
  const std::optional<HsscchMessage> message = messages_.find(subframe);
  if (!message) return answer;
  if (!verdicts_[0].find(subframe)) {
    ++status_.late_coding_jobs;
    trace_.mark(TraceStage::job_late, subframe.index);
    load_limit_.note_late_block();
  }
  for (int n = 0; n < message->blocks(); ++n) {
    const bool acknowledge = verdicts_[n].find(subframe).value_or(false);
    ++(acknowledge ? status_.acks : status_.nacks);
    answer[n] = acknowledge ? HarqFeedback::ack : HarqFeedback::nack;
  }
  return answer;
}

}  // namespace utralab
