#include "nodeb/nodeb_core.h"

#include <cmath>

#include "common/phy/physical/link_timing.h"

namespace utralab {

NodeBCore::NodeBCore(const LinkConfig& config, CodingMode mode)
    : config_(config),
      codes_(config.cell),
      rake_(config, kSamplesPerChip * (CellTransmitter::kDelayChips + kUplinkOffsetChips), *this),
      power_control_(config),
      mac_(HsdschSetup(config), codes_.first_hs_code, codes_.hs_codes, config.hsdsch.target_bler,
           status_),
      cell_(config.cell, codes_, config.seed),
      dpch_(config, codes_.dpch, trace()),
      hsdsch_(config, codes_, mode, trace()),
      flip_(config) {
  status_.weight_count = scheme_named(config.diversity.scheme).antennas;
}

void NodeBCore::receive(ConstSignals samples) {
  status_.samples += samples.size;
  rake_.receive(samples);
}

void NodeBCore::receive_symbol(Symbol symbol, UplinkSymbol levels) {
  constexpr float kEsN0 = 100;
  const auto perfect = [](float level) {
    return CombinedBit{level == 0 ? 0 : std::copysign(kEsN0, level), kEsN0};
  };
  status_.samples = kSamplesPerChip * (symbol.first_chip() + kUplinkOffsetChips);
  const Slot slot = Slot::containing(symbol.first_chip());
  const int bit = floor_mod(symbol.index, kSymbolsPerSlot);
  if (bit == dpcch::kPilots - 1) take_pilots(slot, true, kEsN0);
  if (bit == dpcch::kFbiBit) take_fbi_bit(slot, perfect(levels.dpcch));
  if (bit == kSymbolsPerSlot - 1) take_power_command(slot, perfect(levels.dpcch));
  take_hsdpcch_bit(symbol, perfect(levels.hsdpcch));
}

void NodeBCore::transmit(Signals samples) {
  DownlinkGrid grid = cell_.begin(next_block_);
  const Subframe subframe = Subframe::containing(next_block_.first_chip());
  if (next_block_.first_chip() == subframe.first_chip()) schedule(subframe);
  hsdsch_.add(grid, dpch_.precoding());
  dpch_.add(grid, grid.chip_in_slot() == 0 && power_control_.should_raise(grid.slot()));
  if (config_.offline.chip_rate) {
    cell_.finish_chips(grid, samples);
  } else {
    cell_.finish(grid, samples);
  }
  if (grid.chip_in_slot() == 0) {
    status_.dpch_power_sum += dpch_.power();
    ++status_.dpch_slots;
  }
  flip_.apply(next_block_, samples, trace());
  if (next_block_.in_frame() == 0) {
    trace().mark(TraceStage::downlink_origin, kSamplesPerChip * CellTransmitter::kDelayChips);
  }
  ++next_block_;
}

void NodeBCore::skip(std::int64_t blocks) {
  status_.samples += blocks * kBlockSamples;
  rake_.skip(blocks * kBlockSamples);
  next_block_ = next_block_ + blocks;
}

LinkStatus NodeBCore::status() const {
  LinkStatus status = status_;
  status.late_coding_jobs = hsdsch_.late_jobs();
  status.weights = dpch_.weights();
  return status;
}

void NodeBCore::schedule(Subframe subframe) {
  if (config_.service != Service::hsdsch) return;
  if (status_.state == LinkState::searching || !hsdsch_.can_send()) return;
  const std::optional<Grant> grant = mac_.schedule(subframe);
  trace().mark(TraceStage::subframe_scheduled, subframe.index, grant ? grant->harq_process : -1);
  if (grant) hsdsch_.send(subframe, *grant);
}

void NodeBCore::take_pilots(Slot slot, bool signal_present, float es_n0) {
  sync_.update(signal_present);
  if (status_.state == LinkState::searching) {
    if (!signal_present) return;
    status_.state = LinkState::synchronised;
    // The DCH has no answer to wait for.
    if (config_.service == Service::dch) status_.note_link_up();
  }
  if (sync_.is_lost()) {
    lose_uplink();
  } else {
    power_control_.take_measurement(slot, es_n0);
    trace().mark(TraceStage::sir_measured, slot.index);
  }
}

void NodeBCore::lose_uplink() {
  status_.state = LinkState::searching;
  ++status_.sync_losses;
  power_control_.forget_measurement();
  mac_.reset();
  dpch_.reset();
}

void NodeBCore::take_fbi_bit(Slot slot, CombinedBit bit) {
  if (status_.state != LinkState::searching && bit.es_n0 > 0) {
    dpch_.take_feedback(slot, bit.value < 0 ? 1 : 0);
  }
}

void NodeBCore::take_power_command(Slot slot, CombinedBit bits) {
  if (status_.state != LinkState::searching && bits.es_n0 > 0) {
    dpch_.take_power_command(slot, bits.value < 0);
  }
}

void NodeBCore::take_hsdpcch_bit(Symbol symbol, CombinedBit bit) {
  if (config_.service != Service::hsdsch || status_.state == LinkState::searching) return;
  const HsdpcchReceiver::Decision decision = hsdpcch_.take(symbol, bit);
  if (decision.cqi) mac_.take_cqi(decision.subframe, *decision.cqi);
  if (hsdpcch_position(symbol).bit == hsdpcch::kBits - 1) {
    trace().mark(TraceStage::cqi_received, decision.subframe.index, decision.cqi.value_or(-1));
  }
  if (!decision.feedback) return;
  trace().mark(TraceStage::answer_received, decision.subframe.index,
               static_cast<int>(*decision.feedback));
  const std::int64_t answers = status_.acks + status_.nacks;
  mac_.take_feedback(decision.subframe, *decision.feedback);
  if (status_.acks + status_.nacks > answers) status_.note_link_up();
}

}  // namespace utralab
