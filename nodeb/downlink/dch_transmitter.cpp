#include "nodeb/downlink/dch_transmitter.h"

#include "common/phy/mac/dch_payload.h"

namespace utralab {

DchTransmitter::DchTransmitter(const LinkConfig& config)
    : seed_(config.seed),
      slot_format_(config.dch.slot_format),
      frame_bits_(kSlotsPerFrame * dpch::data_bits_per_slot(slot_format_)),
      encoder_(static_cast<int>(frame_bits_.size())) {
  TfciCode().encode(kDchTfci, tfci_bits_);
}

void DchTransmitter::encode(Frame frame) {
  std::array<Bit, kDtchBlockBits> traffic{};
  std::array<Bit, kDcchBlockBits> control{};
  write_dch_payload(seed_, frame, traffic);
  write_dch_payload(seed_, frame, control);
  encoder_.encode_frame(frame, traffic, control, frame_bits_);
  encoded_ = frame;
}

void DchTransmitter::fill(Slot slot, std::span<Complex, dpch::kFirstPilot> symbols) {
  if (const Frame frame = Frame::containing(slot.first_chip()); encoded_ != frame) encode(frame);
  const Bit* bits = &frame_bits_[slot.in_frame() * dpch::data_bits_per_slot(slot_format_)];
  for (int n = 0; n < dpch::kFirstPilot; ++n) {
    if (!dpch::is_data(slot_format_, n)) continue;
    symbols[n] = qpsk_symbol(bits[0], bits[1]);
    bits += 2;
  }
  if (dpch::has_tfci(slot_format_)) {
    bits = &tfci_bits_[2 * slot.in_frame()];
    symbols[dpch::kTfciSymbol] = qpsk_symbol(bits[0], bits[1]);
  }
}

}  // namespace utralab
