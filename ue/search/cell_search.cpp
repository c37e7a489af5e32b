#include "ue/search/cell_search.h"

#include <algorithm>
#include <cmath>

#include "common/base/units.h"
#include "common/dsp/kernels.h"
#include "ue/search/group_search.h"

namespace utralab {
namespace {

constexpr int kFirstChipSample = 2 * kPulseReachChips;

// Over a frame, noise alone reads as 0 ± 0.0003. This is -25 dB.
constexpr float kLeastPilotShare = 0.003F;

}  // namespace

CellSearch::CellSearch(const Config& config)
    : config_(config),
      filter_(kSlotChips),
      branches_(kBranchesPerAntenna * config.antennas, (config.slots + 1) * kSlotChips),
      chips_(config.antennas, config.slots * kSlotChips),
      slot_search_(config.slot_candidates),
      pilot_search_(config.antennas, chips_.size()) {
  cells_.reserve(config.most_cells);
}

int CellSearch::slots_within(int samples) {
  const auto filter_samples = static_cast<int>(MatchedFilter::window(kFirstChipSample, 0).end());
  return (samples - filter_samples) / kSlotSamples - 1;
}

int CellSearch::samples() const {
  return static_cast<int>(MatchedFilter::window(kFirstChipSample, branches_.size()).end());
}

std::span<const FoundCell> CellSearch::search(ConstSignals samples, const CodeSet& left_out) {
  filter(samples);
  cells_.clear();
  for (const SlotCandidate& candidate : slot_search_.search(branches_.view())) {
    const std::optional<FoundCell> cell = identify(candidate);
    if (!cell || left_out[cell->scrambling_code]) continue;
    const auto known =
        std::ranges::find(cells_, cell->scrambling_code, &FoundCell::scrambling_code);
    if (known == cells_.end()) {
      cells_.push_back(*cell);
    } else if (cell->cpich_ec_io > known->cpich_ec_io) {
      *known = *cell;
    }
    if (std::ssize(cells_) == config_.most_cells) break;
  }
  std::ranges::sort(cells_, std::greater(), &FoundCell::cpich_ec_io);
  return cells_;
}

void CellSearch::filter(ConstSignals samples) {
  for (int chip = 0; chip < branches_.size(); chip += kSlotChips) {
    const auto window =
        MatchedFilter::window(kFirstChipSample + kSamplesPerChip * chip, kSlotChips);
    const Signals slot = branches_.view().slice(chip, kSlotChips);
    filter_.filter(window, samples.slice(static_cast<int>(window.first), window.size), {}, slot);
    usable_chip_power(slot);
  }
}

std::optional<FoundCell> CellSearch::identify(const SlotCandidate& candidate) {
  for (int antenna = 0; antenna < config_.antennas; ++antenna) {
    const ConstSignal branch = branches_[kBranchesPerAntenna * antenna + candidate.half_chip % 2];
    rotate(branch.slice(candidate.half_chip / 2, chips_.size()), 0,
           -kTwoPi * candidate.frequency_offset_hz / kChipRateHz, chips_[antenna]);
  }
  const ConstSignals frame = chips_.view().slice(0, std::min(chips_.size(), kFrameChips));
  for (const GroupCandidate& group : search_groups(chips_.view())) {
    const int first_chip = group.first_slot_in_frame * kSlotChips;
    for (int code = group.group * kCodesPerGroup; code < (group.group + 1) * kCodesPerGroup;
         ++code) {
      const auto share_of = [&](ChannelCode pilot) {
        return pilot_search_.pilot_share(frame, code, first_chip, pilot);
      };
      const float first_share = share_of(kCpichCode);
      const float second_share = config_.second_pilot ? share_of(*config_.second_pilot) : 0;
      if (std::max(first_share, second_share) < kLeastPilotShare) continue;
      const ChannelCode pilot =
          second_share > first_share ? config_.second_pilot.value_or(kCpichCode) : kCpichCode;
      const float share = pilot_search_.pilot_share(chips_.view(), code, first_chip, pilot);
      const double start = kFirstChipSample + candidate.half_chip - kSamplesPerChip * first_chip;
      return FoundCell{
          code, start + std::round((samples() / 2.0 - start) / kFrameSamples) * kFrameSamples,
          candidate.frequency_offset_hz + pilot_search_.frequency_offset_hz(), share};
    }
  }
  return std::nullopt;
}

}  // namespace utralab
