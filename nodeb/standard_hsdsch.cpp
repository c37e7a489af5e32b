#include "nodeb/standard_hsdsch.h"

#include "common/phy/physical/link_timing.h"

namespace utralab {

StandardHsdsch::StandardHsdsch(const SharedChannelParts& parts)
    : parts_(parts),
      mac_(HsdschSetup(parts.config), parts.codes.hs_codes, parts.config.hsdsch.target_bler,
           parts.status),
      transmitter_(parts) {}

void StandardHsdsch::take_hsdpcch_bit(Symbol symbol, CombinedBit bit) {
  const HsdpcchReceiver::Decision decision = hsdpcch_.take(symbol, bit);
  if (decision.cqi) mac_.take_cqi(decision.subframe, *decision.cqi);
  if (hsdpcch_position(symbol).bit == hsdpcch::kBits - 1) {
    parts_.trace.mark(TraceStage::cqi_received, decision.subframe.index, decision.cqi.value_or(-1));
  }
  if (!decision.feedback) return;
  parts_.trace.mark(TraceStage::answer_received, decision.subframe.index,
                    static_cast<int>(*decision.feedback));
  LinkStatus& status = parts_.status;
  const std::int64_t answers = status.acks + status.nacks;
  mac_.take_feedback(decision.subframe, *decision.feedback);
  if (status.acks + status.nacks > answers) status.note_link_up();
}

std::optional<ChannelRequest> StandardHsdsch::request(Slot now) {
  const Subframe subframe = Subframe::containing(now.first_chip());
  if (now.first_chip() != subframe.first_chip() || !transmitter_.can_send()) return std::nullopt;
  const std::optional<ChannelRequest> request =
      mac_.request(subframe, parts_.payload.waiting_bits());
  if (!request) parts_.trace.mark(TraceStage::subframe_scheduled, subframe.index, -1);
  return request;
}

std::optional<ChannelUsage> StandardHsdsch::send(Slot now, const Allocation& allocation) {
  const Subframe subframe = Subframe::containing(now.first_chip());
  const std::optional<Grant> grant =
      mac_.schedule(subframe, allocation, parts_.payload.waiting_bits());
  parts_.trace.mark(TraceStage::subframe_scheduled, subframe.index,
                    grant ? grant->harq_process : -1);
  if (!grant) return std::nullopt;
  transmitter_.send(subframe, *grant);
  return ChannelUsage{.end_code = grant->format.first_code + grant->format.codes,
                      .hsscch = grant->hsscch,
                      .slots = kSlotsPerSubframe,
                      .new_bits = grant->is_new_block ? grant->format.block_bits : 0};
}

}  // namespace utralab
