#include "ue/downlink/dch_receiver.h"

#include <algorithm>

#include "common/phy/mac/dch_payload.h"
#include "common/phy/physical/dedicated_channels.h"

namespace utralab {

DchReceiver::DchReceiver(const LinkConfig& config, ChannelCode code, LinkStatus& status)
    : seed_(config.seed),
      slot_format_(config.dch.slot_format),
      status_(status),
      channel_(code),
      soft_(kSlotsPerFrame * dpch::data_bits_per_slot(slot_format_)),
      decoder_(static_cast<int>(soft_.size())) {}

std::optional<bool> DchReceiver::take(const EqualisedSlot& slot, const Precoding& precoding,
                                      float amplitude) {
  const auto demodulate_symbol = [&](int n, SoftBit* out) {
    write_soft_bits(slot.symbol(channel_, n, precoding).value, dpch::kSpreadingFactor,
                    amplitude * amplitude, out);
  };
  const int in_frame = slot.slot.in_frame();
  SoftBit* next = &soft_[in_frame * dpch::data_bits_per_slot(slot_format_)];
  for (int n = 0; n < dpch::kFirstPilot; ++n) {
    if (!dpch::is_data(slot_format_, n)) continue;
    demodulate_symbol(n, next);
    next += 2;
  }
  if (dpch::has_tfci(slot_format_)) demodulate_symbol(dpch::kTfciSymbol, &tfci_soft_[2 * in_frame]);
  if (in_frame < kSlotsPerFrame - 1) return std::nullopt;
  return decode(Frame::containing(slot.slot.first_chip()));
}

std::optional<bool> DchReceiver::decode(Frame frame) {
  // A frame whose TFCI names another format is of no use to this one.
  if (dpch::has_tfci(slot_format_) &&
      tfci_.decode(tfci_soft_, kDchFormatCombinations) != kDchTfci) {
    std::ranges::fill(soft_, SoftBit{0});
  }
  const std::optional<DchDecoder::Block> block = decoder_.decode_frame(frame, soft_).dtch;
  std::ranges::fill(soft_, SoftBit{0});
  if (!block) return std::nullopt;
  if (block->crc_ok) {
    status_.note_link_up();
    std::array<Bit, kDtchBlockBits> sent{};
    write_dch_payload(seed_, frame - (kDtchTtiFrames - 1), sent);
    status_.payload_errors += std::ranges::equal(block->bits, sent) ? 0 : 1;
    status_.delivered_bits += kDtchBlockBits;
  }
  status_.count_first_transmission(block->crc_ok);
  status_.bits_per_symbol = 2;
  status_.codes = 1;
  status_.block_bits = kDtchBlockBits;
  return block->crc_ok;
}

}  // namespace utralab
