#include "ue/dedicated_link.h"

#include <algorithm>
#include <cmath>

#include "common/base/units.h"
#include "common/phy/physical/link_timing.h"
#include "common/phy/transport/hsdpcch_power.h"
#include "ue/downlink/forecast_merit.h"

namespace utralab {
namespace {

// Of the DPCCH together with the HS-DPCCH at its peak.
constexpr float kFirstPowerDb = -20;
constexpr float kLeastPowerDb = -60;

}  // namespace

DedicatedLink::DedicatedLink(const LinkConfig& config, CellReceiver& cell,
                             SharedChannelReceiver* hsdsch, LinkStatus& status,
                             const TracePort& trace, const Genie* genie)
    : scheme_(&scheme_named(config.diversity.scheme)),
      config_(config),
      code_(CodePlan(config.cell, config.ue.index).dpch),
      cell_(cell),
      hsdsch_(hsdsch),
      status_(status),
      trace_(trace),
      beam_meter_(config, code_),
      dpch_(code_),
      verifier_(config, code_, genie),
      encoder_(scheme_->is_closed_loop() ? scheme_->make_encoder(config.diversity) : nullptr),
      requested_(scheme_->make_decoder(config.diversity)),
      expected_(scheme_->make_decoder(config.diversity)),
      downlink_power_(config) {
  if (config.service == Service::dch) dch_.emplace(config, code_, status);
  status_.weight_count = scheme_->antennas;
}

void DedicatedLink::start() {
  trace_.mark(TraceStage::link_started);
  if (hsdsch_ != nullptr) hsdsch_->start_link();
  verifier_.reset();
  requested_->copy_from(verifier_.decoder());
  downlink_power_.restart();
  sent_bits_.clear();
  first_feedback_slot_ = {};
  power_commands_.clear();
  power_db_ = kFirstPowerDb;
}

void DedicatedLink::take(const EqualisedSlot& slot) {
  if (change_ != nullptr) change_if_due(slot.slot);
  // Up to this slot's pilots, the weights are those of the last slot's.
  applied_ = verifier_.precoding();
  if (!dch_) {
    hsdsch_->take(slot, applied_);
  } else if (const std::optional<bool> intact =
                 dch_->take(slot, applied_, downlink_power_.amplitude())) {
    downlink_power_.take_block(*intact);
  }
  const MatchedSymbol tpc = slot.symbol(dpch_, dpch::kTpcSymbol, applied_);
  if (tpc.gain > 0) power_commands_.record(slot.slot, tpc.value.real() + tpc.value.imag() < 0);
  if (trace_.is_connected()) trace_slot(slot);

  downlink_power_.start_pilots(slot.slot);
  const float amplitude = downlink_power_.amplitude();
  verifier_.take(slot, sent_bit(slot.slot - config_.diversity.delay_slots), amplitude);
  verified_slot_ = slot.slot;
  downlink_power_.take_pilots(verifier_.pilots());
  status_.weights = verifier_.steering().weights;
  cell_.expect_hsscch(verifier_.scheme().hsscch_precoding());
  cell_.expect_beam(verifier_.precoding(),
                    dch_ ? amplitude * amplitude : config_.cell.power.hspdsch);
  if (hsdsch_ != nullptr) hsdsch_->measure(slot, {*scheme_, verifier_.decoder(), *requested_});
}

void DedicatedLink::trace_slot(const EqualisedSlot& slot) const {
  constexpr float kLargestGain = 16;
  const ChipTime chip = slot.slot.first_chip();
  const float beam_gain = beam_meter_.gain(slot, verifier_.steering().coding);
  trace_.mark(TraceStage::downlink_origin,
              std::llround(cell_.timing().sample_of(chip)) - kSamplesPerChip * chip);
  trace_.mark(TraceStage::slot_equalised, slot.slot.index,
              static_cast<int>(kBeamGainUnits * std::fmin(beam_gain, kLargestGain)));
  if (const std::optional<bool> raise = power_commands_.find(slot.slot)) {
    trace_.mark(TraceStage::command_received, slot.slot.index, *raise ? 1 : 0);
  }
}

UplinkSymbol DedicatedLink::uplink_symbol(Symbol symbol) {
  const Slot slot = Slot::containing(symbol.first_chip());
  if (symbol.first_chip() == slot.first_chip()) apply_power_command(slot);
  return {dpcch_amplitude_ * bit_level(dpcch_bit(symbol)),
          dch_ ? 0 : dpcch_amplitude_ * hsdsch_->hsdpcch_level(symbol)};
}

void DedicatedLink::apply_power_command(Slot slot) {
  const int delay_slots = uplink_power_delay_slots(config_.tx_lead_samples);
  if (const auto raise = power_commands_.find(slot - delay_slots)) {
    trace_.mark(TraceStage::power_stepped, slot.index - delay_slots, delay_slots);
    power_db_ =
        std::clamp(power_db_ + (*raise ? kPowerStepDb : -kPowerStepDb), kLeastPowerDb, 0.0F);
  }
  const float peak = peak_hsdpcch_amplitude(config_.hsdsch.mimo);
  dpcch_amplitude_ = amplitude_from_db(power_db_) * std::sqrt(1 / (1 + peak * peak));
  status_.uplink_power_db = power_db_;
}

Bit DedicatedLink::dpcch_bit(Symbol symbol) {
  const Slot slot = Slot::containing(symbol.first_chip());
  const int bit = floor_mod(symbol.index, kSymbolsPerSlot);
  if (bit < dpcch::kPilots) return dpcch::pilot(slot.in_frame(), bit);
  if (bit == dpcch::kFbiBit) return feedback_bit(slot);
  if (bit == dpcch::kFirstTpcBit) power_command_ = power_command_bit(slot);
  return bit >= dpcch::kFirstTpcBit ? power_command_ : 0;  // TFCI 0 is all zeros.
}

Bit DedicatedLink::power_command_bit(Slot slot) {
  if (hsdsch_ != nullptr) return hsdsch_->spare_power_command(slot) ? 1 : 0;
  if (!downlink_power_.is_on()) return idle_power_command(slot) ? 1 : 0;
  const float channel_power =
      verifier_.scheme().precoding(expected_steering(slot)).gain(cell_.newest_gram());
  return downlink_power_.should_raise(slot, channel_power * cell_.gain_per_channel_power()) ? 1 : 0;
}

// A misread bit costs gain until it is sent again, which power control must make up for. So this
// starts from the verified weights, and adds the bits that have not yet shown in any pilots.
Steering DedicatedLink::expected_steering(Slot uplink_slot) {
  expected_->copy_from(verifier_.decoder());
  // After a gap in the samples, the verified slot may be far behind.
  const Slot oldest = uplink_slot - config_.diversity.delay_slots - kSlotsPerFrame;
  for (Slot slot = std::max(verified_slot_ - config_.diversity.delay_slots + 1, oldest);
       slot <= uplink_slot; ++slot) {
    if (const std::optional<Bit> bit = sent_bit(slot)) expected_->receive(slot, *bit);
  }
  return expected_->steering();
}

Bit DedicatedLink::feedback_bit(Slot slot) {
  if (change_ != nullptr) change_sender_if_due(slot);
  if (encoder_ == nullptr) return hsdsch_ != nullptr ? hsdsch_->spare_fbi_bit(slot) : 0;
  const WeightMatrix gram = cell_.predicted_gram();
  encoder_->note_fading({cell_.doppler_hz(), config_.ue.prediction});
  // The strongest beam is the best with no echoes, and for the DCH, whose own are too weak to
  // count.
  const bool two_streams = config_.hsdsch.mimo == MimoMode::dual_stream && scheme_->antennas == 4 &&
                           config_.ue.antennas > 1;
  const bool needs_merit = !dch_ && (two_streams || cell_.channel().size > 1);
  std::optional<ForecastMerit> merit;
  if (const BeamForecast* forecast = needs_merit ? cell_.predicted_forecast() : nullptr) {
    merit.emplace(*forecast, config_.cell.power.hspdsch, two_streams);
  }
  tell_merit(*encoder_, merit ? &*merit : nullptr);
  const Bit bit = encoder_->next_bit(slot, scheme_->antennas == 4 ? antenna_gram(gram) : gram);
  requested_->receive(slot, bit);
  sent_bits_.record(slot, bit);
  pilot_age_chips_ = static_cast<int>(slot.first_chip() - cell_.newest_pilots().end_chip());
  trace_.mark(TraceStage::feedback_sent, slot.index,
              static_cast<int>(Block::containing(slot.end_chip()) - cell_.newest_pilots() - 1));
  return bit;
}

}  // namespace utralab
