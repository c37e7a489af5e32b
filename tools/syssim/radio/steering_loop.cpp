#include "tools/syssim/radio/steering_loop.h"

namespace utralab {

SteeringLoop::SteeringLoop(const DiversityConfig& config, double doppler_hz, Random errors)
    : scheme_(&scheme_named(config.scheme)),
      delay_slots_(config.delay_slots),
      error_rate_(config.feedback_error_rate),
      doppler_hz_(doppler_hz),
      errors_(errors),
      encoder_(scheme_->is_closed_loop() ? scheme_->make_encoder(config) : nullptr),
      at_ue_(scheme_->make_decoder(config)),
      at_nodeb_(scheme_->make_decoder(config)),
      applied_(scheme_->precoding(at_nodeb_->steering())),
      requested_(applied_) {}

void SteeringLoop::run(Slot slot, const WeightMatrix& port_gram) {
  if (encoder_ == nullptr) return;
  // A bit steers the pilots of the slot `delay_slots_` later, and the data from the slot after it.
  for (; arrived_ < sent_; ++arrived_) {
    const SentBit& oldest = under_way_[arrived_ % kBitsUnderWay];
    if (slot - oldest.slot <= delay_slots_) break;
    const bool misread = error_rate_ > 0 && errors_.chance(error_rate_);
    at_nodeb_->receive(oldest.slot, oldest.bit ^ (misread ? 1 : 0));
  }
  applied_ = scheme_->precoding(at_nodeb_->steering());

  encoder_->note_fading({.doppler_hz = doppler_hz_});
  const Bit bit =
      encoder_->next_bit(slot, scheme_->antennas == 4 ? antenna_gram(port_gram) : port_gram);
  under_way_[sent_++ % kBitsUnderWay] = {slot, bit};
  at_ue_->receive(slot, bit);
  requested_ = scheme_->precoding(at_ue_->steering());
}

}  // namespace utralab
