#include "common/phy/transport/hsdpcch_schedule.h"

#include "common/phy/physical/link_timing.h"

namespace utralab {
namespace {

constexpr int kCfnPeriodFrames = 256;

/// 5 CFN + ceil(256 m / 7680). The CFN is that of the frame in which the answered HS-PDSCH starts,
/// so m runs past that frame's end, from 121 to 241 (TS 25.211 7.7), and the count from 5 to 1284.
int cqi_clock(Subframe subframe) {
  constexpr int kCfnPeriodSubframes = kCfnPeriodFrames * kFrameChips / kSubframeChips;
  constexpr int kFirstCount = (kHsdpcchOffsetSymbols + hsdpcch::kBits - 1) / hsdpcch::kBits;
  return floor_mod(subframe.index, kCfnPeriodSubframes) + kFirstCount;
}

}  // namespace

std::optional<CqiOccasion> cqi_occasion(const HsdpcchConfig& config, bool mimo, Subframe subframe) {
  for (int repetition = 0; repetition < config.cqi_repetitions; ++repetition) {
    const int clock = cqi_clock(subframe - repetition);
    if (clock % config.feedback_cycle_subframes != 0) continue;
    if (!mimo) return CqiOccasion{CqiType::plain, repetition};
    const int in_pattern = clock / config.feedback_cycle_subframes % config.pattern_reports;
    return CqiOccasion{in_pattern < config.type_a_reports ? CqiType::a : CqiType::b, repetition};
  }
  return std::nullopt;
}

std::optional<AckOccasion> ack_occasion(const HsdpcchConfig& config, int inter_tti,
                                        const PeriodLog<Subframe, HsscchMessage>& heard,
                                        Subframe subframe) {
  using Kind = AckOccasion::Kind;
  for (int repetition = 0; repetition < config.ack_repetitions; ++repetition) {
    if (const auto message = heard.find(subframe - repetition)) {
      return AckOccasion{Kind::answer, repetition, message->blocks()};
    }
  }
  for (int n = 1; n <= preamble_subframes(config); ++n) {
    if (const auto message = heard.find(subframe + n)) {
      return AckOccasion{Kind::pre, 0, message->blocks()};
    }
  }
  if (inter_tti > config.ack_repetitions) return std::nullopt;
  for (int n = 1; n <= preamble_subframes(config); ++n) {
    if (const auto message = heard.find(subframe - (2 * config.ack_repetitions - n))) {
      return AckOccasion{Kind::post, 0, message->blocks()};
    }
  }
  return std::nullopt;
}

}  // namespace utralab
