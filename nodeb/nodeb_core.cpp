#include "nodeb/nodeb_core.h"

#include "common/phy/physical/link_timing.h"

namespace utralab {

NodeBCore::NodeBCore(const LinkConfig& config, CodingMode mode)
    : config_(config), worker_(mode), sharing_(config.cell), phasing_(config), flip_(config) {
  for (int cell = 0; cell < cell_count(config.cell_selection); ++cell) {
    cells_.push_back(std::make_unique<CellTransmitter>(config_of_cell(config.cell, cell),
                                                       CodePlan(config.cell), config.seed + cell));
  }
  constexpr SampleTime kUplinkStart =
      kSamplesPerChip * (CellTransmitter::kDelayChips + kUplinkOffsetChips);
  for (int ue = 0; ue < config.cell.ues; ++ue) {
    ues_.push_back(std::make_unique<UeContext>(config_of_ue(config, ue), kUplinkStart, worker_,
                                               ue == 0 ? trace() : no_trace_));
  }
}

void NodeBCore::receive(ConstSignals samples) {
  for (const auto& ue : ues_) ue->receive(samples);
}

void NodeBCore::transmit(Signals samples) {
  const Slot slot = Slot::containing(next_block_.first_chip());
  if (change_ != nullptr) make_due_change(slot);
  if (slot.first_chip() == next_block_.first_chip()) schedule(slot);
  if (next_block_.in_frame() == 0) judge_pair_phases();
  pair_phase_ = phasing_.next_block();
  for (int cell = 0; cell < std::ssize(cells_); ++cell) {
    DownlinkGrid grid = cells_[cell]->begin(next_block_);
    grid.pair_phase = pair_phase_;
    for (const auto& ue : ues_) {
      if (ue->serving_cell(slot) == cell) ue->add(grid);
    }
    const Signals antennas = samples.select(cell * config_.cell.antennas, config_.cell.antennas);
    if (config_.offline.chip_rate) {
      cells_[cell]->finish_chips(grid, antennas);
    } else {
      cells_[cell]->finish(grid, antennas);
    }
  }
  flip_.apply(next_block_, samples, trace());
  if (next_block_.in_frame() == 0) {
    trace().mark(TraceStage::downlink_origin, kSamplesPerChip * CellTransmitter::kDelayChips);
  }
  ++next_block_;
}

void NodeBCore::skip(std::int64_t blocks) {
  for (const auto& ue : ues_) ue->skip(blocks * kBlockSamples);
  next_block_ = next_block_ + blocks;
}

void NodeBCore::forget_channel() {
  for (const auto& ue : ues_) ue->forget_channel();
}

void NodeBCore::judge_pair_phases() {
  std::array<LinkStatus, kMaxUes> statuses;
  for (std::size_t ue = 0; ue < ues_.size(); ++ue) statuses[ue] = ues_[ue]->status();
  phasing_.judge(std::span(statuses).first(ues_.size()), ues_.front()->dpch().scheme());
}

void NodeBCore::schedule(Slot slot) {
  std::array<SharedChannel*, kMaxUes> channels{};
  for (std::size_t ue = 0; ue < ues_.size(); ++ue) channels[ue] = ues_[ue]->schedulable_channel();
  sharing_.schedule(slot, std::span(channels).first(ues_.size()));
}

}  // namespace utralab
