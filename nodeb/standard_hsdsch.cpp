#include "nodeb/standard_hsdsch.h"

namespace utralab {

StandardHsdsch::StandardHsdsch(const SharedChannelParts& parts)
    : parts_(parts),
      hsdpcch_(parts.config.hsdpcch, parts.config.hsdsch.mimo == MimoMode::dual_stream),
      mac_(HsdschSetup(parts.config), parts.codes.hs_codes, parts.config.hsdsch.target_bler,
           parts.status),
      transmitter_(parts) {}

void StandardHsdsch::take_hsdpcch_bit(Symbol symbol, CombinedBit bit) {
  const HsdpcchReceiver::Decision decision = hsdpcch_.take(symbol, bit);
  if (decision.report) mac_.take_report(decision.subframe, *decision.report);
  if (decision.ends_report) {
    parts_.trace.mark(TraceStage::cqi_received, decision.subframe.index,
                      decision.report ? decision.report->cqi : -1);
  }
  if (!decision.answer) return;
  const auto [primary, secondary] = *decision.answer;
  parts_.trace.mark(TraceStage::answer_received, decision.subframe.index,
                    static_cast<int>(primary));
  LinkStatus& status = parts_.status;
  const std::int64_t answers = status.acks + status.nacks;
  mac_.take_feedback(decision.subframe, primary, secondary);
  if (status.acks + status.nacks > answers) status.note_link_up();
}

std::optional<ChannelRequest> StandardHsdsch::request(Slot now) {
  const Subframe subframe = Subframe::containing(now.first_chip());
  if (now.first_chip() != subframe.first_chip() || !transmitter_.can_send()) return std::nullopt;
  ungranted_ = subframe;
  return mac_.request(subframe, parts_.payload.waiting_bits());
}

std::optional<ChannelUsage> StandardHsdsch::send(Slot now, const Allocation& allocation) {
  const Subframe subframe = Subframe::containing(now.first_chip());
  const std::optional<Grant> grant =
      mac_.schedule(subframe, allocation, parts_.payload.waiting_bits());
  if (!grant) return std::nullopt;
  ungranted_.reset();
  parts_.trace.mark(TraceStage::subframe_scheduled, subframe.index, grant->harq_process);
  transmitter_.send(subframe, *grant);
  hsdpcch_.expect_answer(subframe, grant->blocks());
  return ChannelUsage{.end_code = grant->format.first_code + grant->format.codes,
                      .hsscch = grant->hsscch,
                      .slots = kSlotsPerSubframe,
                      .new_bits = grant->new_bits()};
}

void StandardHsdsch::add(DownlinkGrid& grid) {
  if (ungranted_) parts_.trace.mark(TraceStage::subframe_scheduled, ungranted_->index, -1);
  ungranted_.reset();
  transmitter_.add(grid);
}

}  // namespace utralab
