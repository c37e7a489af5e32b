#include "nodeb/nodeb_core.h"

#include "common/phy/physical/link_timing.h"

namespace utralab {

NodeBCore::NodeBCore(const LinkConfig& config, CodingMode mode)
    : config_(config),
      worker_(mode),
      sharing_(config.cell),
      cell_(config.cell, CodePlan(config.cell), config.seed),
      flip_(config) {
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
  DownlinkGrid grid = cell_.begin(next_block_);
  if (grid.chip_in_slot() == 0) schedule(grid.slot());
  for (const auto& ue : ues_) ue->add(grid);
  if (config_.offline.chip_rate) {
    cell_.finish_chips(grid, samples);
  } else {
    cell_.finish(grid, samples);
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

void NodeBCore::schedule(Slot slot) {
  std::array<SharedChannel*, kMaxUes> channels{};
  for (std::size_t ue = 0; ue < ues_.size(); ++ue) channels[ue] = ues_[ue]->schedulable_channel();
  sharing_.schedule(slot, std::span(channels).first(ues_.size()));
}

}  // namespace utralab
