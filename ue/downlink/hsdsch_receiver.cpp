#include "ue/downlink/hsdsch_receiver.h"

#include <utility>

namespace utralab {
namespace {

constexpr int kDecodingJobs = 8;

}  // namespace

HsdschReceiver::HsdschReceiver(const SharedChannelReceiverParts& parts)
    : setup_(parts.config),
      harq_(setup_, parts.mac),
      jobs_(parts.worker, kDecodingJobs, [this](DecodingJob& job) { run_job(job); }),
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
  messages_.clear();
  verdicts_.clear();
  next_hspdsch_slot_.reset();
  starts_link_ = true;
  harq_.note_answered({std::numeric_limits<std::int64_t>::min()});
}

void HsdschReceiver::take(const EqualisedSlot& slot, const Precoding& precoding) {
  watch_hsscch(slot);
  gather_hspdsch(slot, precoding);
}

void HsdschReceiver::watch_hsscch(const EqualisedSlot& slot) {
  const Subframe subframe = Subframe::containing(slot.slot.first_chip());
  for (int i = 0; i < kHsscchCount; ++i) {
    if (!hsscch_[i].take(slot) || messages_.find(subframe)) continue;
    const auto message = hsscch_decoder_.decode(hsscch_[i].soft_bits(), setup_.address(i));
    if (!message) continue;
    messages_.record(subframe, *message);
    status_.note_link_up();
    status_.bits_per_symbol = bits_per_symbol(message->modulation);
    status_.codes = message->codes;
  }
}

void HsdschReceiver::gather_hspdsch(const EqualisedSlot& slot, const Precoding& precoding) {
  const HspdschPosition position(slot.slot);
  // The worker may be too far behind to have room, or the radio may have lost a slot.
  DecodingJob* job = jobs_.prepare();
  if (job == nullptr || (position.slot > 0 && next_hspdsch_slot_ != slot.slot)) return;
  next_hspdsch_slot_ = slot.slot + 1;
  job->symbols.take(slot, precoding);
  if (position.slot < kSlotsPerSubframe - 1) return;
  job->subframe = position.subframe;
  job->message = messages_.find(position.subframe);
  job->starts_link = std::exchange(starts_link_, false);
  trace_.mark(TraceStage::job_submitted, position.subframe.index);
  jobs_.submit();
}

void HsdschReceiver::collect_results(Subframe last) {
  while (const DecodingJob* job = jobs_.oldest()) {
    if (job->subframe > last || !jobs_.oldest_is_done()) return;
    const DecodingJob::Result& result = job->result;
    if (job->message) {
      verdicts_.record(job->subframe, result.acknowledge);
      status_.block_bits = result.block_bits;
    }
    if (result.first_transmission) {
      ++status_.first_transmissions;
      status_.first_transmission_errors += result.acknowledge ? 0 : 1;
    }
    status_.delivered_bits += result.delivered_bits;
    status_.payload_errors = result.payload_errors;
    jobs_.release();
  }
}

HarqFeedback HsdschReceiver::feedback(Subframe subframe) {
  collect_results(subframe);
  harq_.note_answered(subframe);
  if (!messages_.find(subframe)) return HarqFeedback::dtx;
  const std::optional<bool> verdict = verdicts_.find(subframe);
  if (!verdict) {
    ++status_.late_coding_jobs;
    trace_.mark(TraceStage::job_late, subframe.index);
    load_limit_.note_late_block();
  }
  const bool acknowledge = verdict.value_or(false);
  ++(acknowledge ? status_.acks : status_.nacks);
  return acknowledge ? HarqFeedback::ack : HarqFeedback::nack;
}

}  // namespace utralab
