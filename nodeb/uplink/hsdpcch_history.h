// The HS-DPCCH's latest subframes as the rake heard them, and whether a word stands out of them.
#pragma once

#include <array>
#include <optional>

#include "common/phy/physical/link_timing.h"
#include "common/phy/transport/hsdpcch_schedule.h"
#include "nodeb/uplink/combined_bit.h"

namespace utralab {

/// One field, summed over its repetitions.
template <int Bits>
struct HeardField {
  std::array<float, Bits> soft{};
  float es_n0 = 0;  ///< Of all its bits, and so a word's correlation at the DPCCH's amplitude.
};
using HeardAnswer = HeardField<hsdpcch::kAckBits>;
using HeardReport = HeardField<hsdpcch::kCqiBits>;

/// The correlation above which a word stands so many standard deviations out of the noise, and has
/// this share of the level that the DPCCH's amplitude would give.
float least_correlation(float es_n0, float sigmas, float share_of_level);

/// Empty unless the likeliest report stands out of the noise.
std::optional<CqiReport> decide_report(const HeardReport& field, const CqiDecoder& decoder);

/// Bits that never came count as unknown.
class HsdpcchHistory {
 public:
  /// Returns where the bit lies.
  HsdpcchPosition take(Symbol symbol, CombinedBit bit);

  HeardAnswer answer_field(Subframe first, int subframes = 1) const;
  HeardReport report_field(Subframe first, int subframes = 1) const;

 private:
  /// Enough for an answer's repetitions and its two preambles.
  static constexpr int kKeptSubframes = kMostHsdpcchRepetitions + 2;

  struct Heard {
    Subframe subframe{-1};
    std::array<CombinedBit, hsdpcch::kBits> bits{};
  };

  template <int Bits>
  HeardField<Bits> sum(Subframe first, int subframes, int first_bit) const;

  std::array<Heard, kKeptSubframes> heard_{};
};

}  // namespace utralab
