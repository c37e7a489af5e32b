#include "nodeb/downlink/dpch_transmitter.h"

#include <cmath>
#include <utility>

#include "common/phy/physical/link_timing.h"

namespace utralab {

static_assert(dpch::kPilots * dpch::kSpreadingFactor == kBlockChips);

DpchTransmitter::Loop::Loop(const DiversityConfig& config)
    : scheme(&scheme_named(config.scheme)),
      delay_slots(config.delay_slots),
      initial(scheme->make_decoder(config)),
      decoder(scheme->make_decoder(config)) {}

DpchTransmitter::DpchTransmitter(const LinkConfig& config, ChannelCode code, const TracePort& trace)
    : trace_(trace),
      loop_(config.diversity),
      may_use_sttd_(scheme().may_use_sttd),
      feedback_error_rate_(config.diversity.feedback_error_rate),
      dch_config_(config.dch),
      power_limits_(config),
      power_delay_slots_(downlink_power_delay_slots(config.tx_lead_samples)),
      channel_(code),
      feedback_errors_(config.seed, "feedback errors"),
      power_errors_(config.seed, "power command errors") {
  if (config.service == Service::dch) dch_.emplace(config);
  reset();
}

Bit DpchTransmitter::take_feedback(Slot uplink_slot, Bit bit) {
  trace_.mark(TraceStage::feedback_received, uplink_slot.index);
  if (feedback_errors_.chance(feedback_error_rate_)) bit ^= 1;
  feedback_.record(uplink_slot, bit);
  return bit;
}

void DpchTransmitter::take_power_command(Slot uplink_slot, bool raise) {
  if (!power_limits_.is_controlled()) return;
  power_commands_.record(uplink_slot, raise != power_errors_.chance(dch_config_.tpc_error_rate));
}

void DpchTransmitter::reset() {
  power_ = power_limits_.first;
  loop_.decoder->copy_from(*loop_.initial);
  precoding_ = scheme().precoding(loop_.decoder->steering());
}

void DpchTransmitter::restart_with(Loop& loop, Slot first) {
  std::swap(loop_, loop);
  first_feedback_slot_ = first;
  may_use_sttd_ = scheme().may_use_sttd;
  precoding_ = scheme().precoding(loop_.decoder->steering());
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
  const Slot commanded = slot - loop_.delay_slots;
  if (const std::optional<Bit> bit = feedback_.find(commanded);
      bit && commanded >= first_feedback_slot_) {
    loop_.decoder->receive(commanded, *bit);
    precoding_ = scheme().precoding(loop_.decoder->steering());
    trace_.mark(TraceStage::weights_applied, commanded.index, loop_.delay_slots);
  }
  applied_.record(slot, loop_.decoder->steering());
  if (const std::optional<bool> raise = power_commands_.find(slot - power_delay_slots_)) {
    power_ = power_limits_.after_command(power_, *raise);
  }
}

void DpchTransmitter::add_pilots(DownlinkGrid& grid) const {
  const DedicatedCoding coding = loop_.decoder->coding();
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
