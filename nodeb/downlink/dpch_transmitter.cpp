#include "nodeb/downlink/dpch_transmitter.h"

#include <cmath>

#include "common/phy/physical/dedicated_channels.h"

namespace utralab {

static_assert(dpch::kPilots * dpch::kSpreadingFactor == kBlockChips);

DpchTransmitter::DpchTransmitter(const LinkConfig& config, ChannelCode code, const TracePort& trace)
    : trace_(trace),
      scheme_(scheme_named(config.diversity.scheme)),
      diversity_(config.diversity),
      power_(config.cell.power.dpch),
      channel_(code),
      feedback_errors_(config.seed, "feedback errors"),
      initial_(scheme_.make_decoder(diversity_)),
      decoder_(scheme_.make_decoder(diversity_)) {
  reset();
}

void DpchTransmitter::take_feedback(Slot uplink_slot, Bit bit) {
  trace_.mark(TraceStage::feedback_received, uplink_slot.index);
  feedback_.record(uplink_slot,
                   feedback_errors_.chance(diversity_.feedback_error_rate) ? bit ^ 1 : bit);
}

void DpchTransmitter::reset() {
  decoder_->copy_from(*initial_);
  precoding_ = scheme_.precoding(decoder_->weights());
}

void DpchTransmitter::add(DownlinkGrid& grid, bool raise_power) {
  const int first_symbol = grid.chip_in_slot() / dpch::kSpreadingFactor;
  if (first_symbol == 0) {
    // With no transport channel on the DPCH, its data fields are silent.
    std::array<Complex, kBlockChips / dpch::kSpreadingFactor> symbols{};
    const Bit tpc = raise_power ? 1 : 0;
    symbols[dpch::kTpcSymbol] = qpsk_symbol(tpc, tpc);
    grid.add(channel_, symbols, power_, precoding_);
    trace_.mark(TraceStage::command_sent, grid.slot().index, tpc);
  } else if (first_symbol == dpch::kFirstPilot) {
    const Slot commanded = grid.slot() - diversity_.delay_slots;
    if (const std::optional<Bit> bit = feedback_.find(commanded)) {
      decoder_->receive(commanded, *bit);
      precoding_ = scheme_.precoding(decoder_->weights());
      trace_.mark(TraceStage::weights_applied, commanded.index, diversity_.delay_slots);
    }
    add_pilots(grid);
  }
}

void DpchTransmitter::add_pilots(DownlinkGrid& grid) const {
  for (int port = 0; port < grid.ports.channels; ++port) {
    const Complex weight = std::sqrt(power_) * precoding_.weights[port];
    for (int n = 0; n < dpch::kPilots; ++n) {
      channel_.add(grid.ports[port], n,
                   weight * scheme_.dedicated_pilot(port, grid.slot().in_frame(), n));
    }
  }
  grid.used_power += power_;
}

}  // namespace utralab
