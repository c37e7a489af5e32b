#include "nodeb/ue_context.h"

#include <cmath>
#include <utility>

#include "common/phy/physical/link_timing.h"

namespace utralab {
namespace {

// 75 ms at the top rate of one stream, which is above the round trip that TCP must fill.
constexpr int kDownlinkQueueBytes = 192'000;

}  // namespace

UeContext::PacketPath::PacketPath(std::uint64_t seed, CodingWorker& worker, LinkStatus& status)
    : port(kDownlinkQueueBytes),
      downlink(port.to_air(), seed),
      uplink(port.from_air(), worker, status) {}

UeContext::UeContext(const LinkConfig& config, SampleTime frame_start_sample, CodingWorker& worker,
                     const TracePort& trace)
    : config_(config),
      codes_(config.cell, config.ue.index),
      trace_(trace),
      packets_(config.traffic == Traffic::ip
                   ? std::make_unique<PacketPath>(config.seed, worker, status_)
                   : nullptr),
      rake_(config, frame_start_sample, *this, packets_ ? &packets_->uplink : nullptr),
      power_control_(config),
      selector_(config.diversity.delay_slots),
      dpch_(config, codes_.dpch, trace),
      test_payload_(config.seed) {
  status_.may_pause = packets_ || config.cell.ues > 1 || config.service == Service::dch;
  if (config.service == Service::hsdsch) {
    PayloadSource& payload =
        packets_ ? static_cast<PayloadSource&>(packets_->downlink) : test_payload_;
    hsdsch_ = make_shared_channel({config_, codes_, dpch_, payload, worker, status_, trace});
  }
}

void UeContext::receive(ConstSignals samples) {
  status_.samples += samples.size;
  rake_.receive(samples);
}

void UeContext::receive_symbol(Symbol symbol, UplinkSymbol levels) {
  constexpr float kEsN0 = 100;
  const auto perfect = [&](float level) {
    return CombinedBit{level == 0 ? 0 : kEsN0 * (level / std::abs(levels.dpcch)), kEsN0};
  };
  status_.samples = kSamplesPerChip * (symbol.first_chip() + kUplinkOffsetChips);
  const Slot slot = Slot::containing(symbol.first_chip());
  const int bit = floor_mod(symbol.index, kSymbolsPerSlot);
  if (bit == dpcch::kPilots - 1) take_pilots(slot, true, kEsN0);
  if (bit == dpcch::kFbiBit) take_fbi_bit(slot, perfect(levels.dpcch));
  if (bit == kSymbolsPerSlot - 1) take_power_command(slot, perfect(levels.dpcch));
  take_hsdpcch_bit(symbol, perfect(levels.hsdpcch));
}

void UeContext::skip(SampleTime samples) {
  status_.samples += samples;
  rake_.skip(samples);
}

int UeContext::serving_cell(Slot slot) {
  const int cell = selector_.serving_cell(slot);
  if (std::exchange(status_.serving_cell, cell) != cell) ++status_.cell_switches;
  return cell;
}

void UeContext::add(DownlinkGrid& grid) {
  const bool starts_slot = grid.chip_in_slot() == 0;
  if (hsdsch_) hsdsch_->add(grid);
  dpch_.add(grid, starts_slot && power_control_.should_raise(grid.slot()));
  if (starts_slot) {
    status_.dpch_power_sum += dpch_.power();
    ++status_.dpch_slots;
    if (packets_) packets_->downlink.count_slot();
  }
}

LinkStatus UeContext::status() const {
  LinkStatus status = status_;
  status.weight_count = dpch_.scheme().antennas;
  status.weights = dpch_.weights();
  return status;
}

void UeContext::take_pilots(Slot slot, bool signal_present, float es_n0) {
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
    trace_.mark(TraceStage::sir_measured, slot.index);
  }
}

void UeContext::lose_uplink() {
  status_.state = LinkState::searching;
  ++status_.sync_losses;
  power_control_.forget_measurement();
  if (hsdsch_) hsdsch_->reset();
  dpch_.reset();
}

void UeContext::take_fbi_bit(Slot slot, CombinedBit bit) {
  if (status_.state == LinkState::searching || bit.es_n0 <= 0) return;
  bit.value = std::abs(bit.value) * bit_level(dpch_.take_feedback(slot, bit.value < 0 ? 1 : 0));
  if (config_.cell_selection == CellSelection::fast) selector_.take_bit(slot, bit.value);
  if (hsdsch_) hsdsch_->take_fbi_bit(slot, bit);
}

void UeContext::take_power_command(Slot slot, CombinedBit bits) {
  if (status_.state == LinkState::searching || bits.es_n0 <= 0) return;
  dpch_.take_power_command(slot, bits.value < 0);
  if (hsdsch_) hsdsch_->take_power_command(slot, bits.value < 0);
}

void UeContext::take_hsdpcch_bit(Symbol symbol, CombinedBit bit) {
  if (SharedChannel* channel = schedulable_channel()) channel->take_hsdpcch_bit(symbol, bit);
}

}  // namespace utralab
