#include "nodeb/downlink/pair_phasing.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/phy/physical/dpch_power.h"

namespace utralab {
namespace {

constexpr int kBlocksPerFrame = kFrameChips / kBlockChips;

/// A UE needs up to 100 ms to find the cell, read its BCH and be heard.
constexpr int kSearchDwellFrames = 15;
/// Phases that have served are kept through an outage, so that its end finds them.
constexpr int kOutageDwellFrames = 100;
constexpr int kSearchTurnBlocks = 2 * kBlocksPerFrame;
/// 5 Hz, as at walking speed, which the feedback loops follow.
constexpr int kServingTurnBlocks = 10 * kBlocksPerFrame;

/// Longer than a UE goes on reporting in a fade. It doubles with each turn, which may not help.
constexpr int kFirstStarvedFrames = 20;
constexpr int kMostStarvedFrames = 1600;

/// The weights match the channel, so their power on the branches is the branches' share of it: a
/// half on average. QPSK weights show a null as 0.15. Fading at 3 km/h averages out in this time.
constexpr int kBeamWindowFrames = 50;
constexpr float kLeastBranchShare = 0.2F;
/// A scheme that may fall back on STTD has long-term beams, which a turn spoils for a while.
constexpr float kLeastLongTermBranchShare = 0.06F;

float branch_share(const Weights& antennas) {
  const Weights ports = ports_from_antennas(antennas);
  return power_of(ports[0]) + power_of(ports[1]);
}

}  // namespace

PairPhasing::PairPhasing(const LinkConfig& config)
    : enabled_(config.cell.pair_phasing && config.cell.antennas == 4 && !config.offline.chip_rate),
      dch_(config.service == Service::dch),
      starved_dpch_power_(DpchPowerLimits(config).is_controlled() ? DpchPowerLimits(config).most / 2
                                                                  : 1),
      starved_patience_frames_(kFirstStarvedFrames) {}

/// Whether a UE that is heard gets next to nothing.
bool PairPhasing::is_starved(const LinkStatus& before, const LinkStatus& now) const {
  if (dch_) {
    const auto slots = static_cast<double>(now.dpch_slots - before.dpch_slots);
    return now.dpch_power_sum - before.dpch_power_sum > starved_dpch_power_ * slots;
  }
  if (now.cqi_reports == before.cqi_reports) return false;
  const std::int64_t answers = now.acks + now.nacks - before.acks - before.nacks;
  return now.cqi_sum == before.cqi_sum || now.missing_acks - before.missing_acks > answers;
}

void PairPhasing::judge(std::span<const LinkStatus> ues, const Scheme& scheme) {
  if (!enabled_) return;
  int heard = 0;
  int starved = 0;
  float share = 0;
  for (std::size_t ue = 0; ue < ues.size(); ++ue) {
    const LinkStatus before = std::exchange(before_[ue], ues[ue]);
    if (ues[ue].state == LinkState::searching) continue;
    ++heard;
    if (is_starved(before, ues[ue])) ++starved;
    share += scheme.antennas == 4 ? branch_share(ues[ue].weights) : 1;
    has_served_ |= dch_ || ues[ue].acks > before.acks;
  }
  if (blocks_left_ > 0) return;
  unheard_frames_ = heard == 0 ? unheard_frames_ + 1 : 0;
  if (unheard_frames_ > (has_served_ ? kOutageDwellFrames : kSearchDwellFrames)) {
    has_served_ = false;
    return start_turn(kSearchTurnBlocks);
  }
  // One good frame does not undo many bad ones.
  starved_frames_ =
      heard > 0 && starved == heard ? starved_frames_ + 1 : std::max(starved_frames_ - 2, 0);
  if (starved_frames_ >= starved_patience_frames_) {
    starved_patience_frames_ = std::min(2 * starved_patience_frames_, kMostStarvedFrames);
    return start_turn(has_served_ ? kServingTurnBlocks : kSearchTurnBlocks);
  }
  if (heard == 0) return;
  branch_share_sum_ += share / static_cast<float>(heard);
  if (++beam_frames_ < kBeamWindowFrames) return;
  const float least = scheme.may_use_sttd ? kLeastLongTermBranchShare : kLeastBranchShare;
  if (branch_share_sum_ < least * kBeamWindowFrames) start_turn(kServingTurnBlocks);
  beam_frames_ = 0;
  branch_share_sum_ = 0;
}

void PairPhasing::start_turn(int blocks) {
  inverted_ = !inverted_;
  turn_blocks_ = blocks_left_ = blocks;
  unheard_frames_ = starved_frames_ = beam_frames_ = 0;
  branch_share_sum_ = 0;
}

Complex PairPhasing::next_block() {
  const float settled = inverted_ ? -1 : 1;
  if (blocks_left_ == 0) return settled;
  --blocks_left_;
  return settled * Complex(std::polar(1.0, -kPi * blocks_left_ / turn_blocks_));
}

}  // namespace utralab
