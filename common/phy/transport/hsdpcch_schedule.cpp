#include "common/phy/transport/hsdpcch_schedule.h"

#include "common/phy/physical/link_timing.h"

namespace utralab {
namespace {

constexpr int kCfnPeriodFrames = 256;

/// 5 CFN + ceil(256 m / 7680), for the subframe that starts m symbols into the DPCCH's frame.
int cqi_clock(Subframe subframe) {
  constexpr int kCfnPeriodSymbols = kCfnPeriodFrames * kFrameChips / kSymbolChips;
  const int symbol =
      floor_mod(subframe.index * hsdpcch::kBits + kHsdpcchOffsetSymbols, kCfnPeriodSymbols);
  return (symbol + hsdpcch::kBits - 1) / hsdpcch::kBits;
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
  for (int repetition = 0; repetition < config.ack_repetitions; ++repetition) {
    if (heard.find(subframe - repetition))
      return AckOccasion{AckOccasion::Kind::answer, repetition};
  }
  for (int n = 1; n <= preamble_subframes(config); ++n) {
    if (heard.find(subframe + n)) return AckOccasion{AckOccasion::Kind::pre};
  }
  if (inter_tti > config.ack_repetitions) return std::nullopt;
  for (int n = 1; n <= preamble_subframes(config); ++n) {
    if (heard.find(subframe - (2 * config.ack_repetitions - n))) {
      return AckOccasion{AckOccasion::Kind::post};
    }
  }
  return std::nullopt;
}

}  // namespace utralab
