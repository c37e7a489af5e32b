#include "nodeb/downlink/dpch_transmitter.h"

#include <cmath>

#include "common/phy/physical/link_timing.h"

namespace utralab {

static_assert(dpch::kPilots * dpch::kSpreadingFactor == kBlockChips);

DpchTransmitter::DpchTransmitter(const LinkConfig& config, ChannelCode code, const TracePort& trace)
    : trace_(trace),
      scheme_(scheme_named(config.diversity.scheme)),
      diversity_(config.diversity),
      dch_config_(config.dch),
      power_limits_(config),
      power_delay_slots_(downlink_power_delay_slots(config.tx_lead_samples)),
      channel_(code),
      feedback_errors_(config.seed, "feedback errors"),
      initial_(scheme_.make_decoder(diversity_)),
      decoder_(scheme_.make_decoder(diversity_)),
      power_errors_(config.seed, "power command errors") {
  if (config.service == Service::dch) dch_.emplace(config);
  reset();
}

void DpchTransmitter::take_feedback(Slot uplink_slot, Bit bit) {
  trace_.mark(TraceStage::feedback_received, uplink_slot.index);
  feedback_.record(uplink_slot,
                   feedback_errors_.chance(diversity_.feedback_error_rate) ? bit ^ 1 : bit);
}

void DpchTransmitter::take_power_command(Slot uplink_slot, bool raise) {
  if (!power_limits_.is_controlled()) return;
  power_commands_.record(uplink_slot, raise != power_errors_.chance(dch_config_.tpc_error_rate));
}

void DpchTransmitter::reset() {
  power_ = power_limits_.first;
  decoder_->copy_from(*initial_);
  precoding_ = scheme_.precoding(decoder_->steering());
}

void DpchTransmitter::add(DownlinkGrid& grid, bool raise_power) {
  constexpr int kBlockSymbols = kBlockChips / dpch::kSpreadingFactor;
  const int first_symbol = grid.chip_in_slot() / dpch::kSpreadingFactor;
  if (first_symbol == dpch::kFirstPilot) {
    obey_feedback(grid.slot());
    return add_pilots(grid);
  }
  if (first_symbol == 0) {
    // With no transport channel on the DPCH, its data fields stay silent.
    if (dch_) dch_->fill(grid.slot(), symbols_);
    const Bit tpc = raise_power ? 1 : 0;
    symbols_[dpch::kTpcSymbol] = qpsk_symbol(tpc, tpc);
    trace_.mark(TraceStage::command_sent, grid.slot().index, tpc);
  }
  if (first_symbol == 0 || dch_) {
    grid.add(channel_, std::span(symbols_).subspan(first_symbol, kBlockSymbols), power_,
             precoding_);
  }
}

void DpchTransmitter::obey_feedback(Slot slot) {
  const Slot commanded = slot - diversity_.delay_slots;
  if (const std::optional<Bit> bit = feedback_.find(commanded)) {
    decoder_->receive(commanded, *bit);
    precoding_ = scheme_.precoding(decoder_->steering());
    trace_.mark(TraceStage::weights_applied, commanded.index, diversity_.delay_slots);
  }
  applied_.record(slot, decoder_->steering());
  if (const std::optional<bool> raise = power_commands_.find(slot - power_delay_slots_)) {
    power_ = power_limits_.after_command(power_, *raise);
  }
}

void DpchTransmitter::add_pilots(DownlinkGrid& grid) const {
  const DedicatedCoding coding = decoder_->coding();
  for (int port = 0; port < grid.ports.channels; ++port) {
    const Complex weight = std::sqrt(power_) * precoding_.weights[port];
    for (int n = 0; n < dpch::kPilots; ++n) {
      channel_.add(grid.ports[port], n,
                   weight * dedicated_pilot(coding, port, grid.slot().in_frame(), n));
    }
  }
  grid.used_power += power_;
}

}  // namespace utralab
