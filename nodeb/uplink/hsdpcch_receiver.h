// Decisions on the HS-DPCCH: the answer to each subframe's blocks, or silence, and the reports
// (TS 25.212 4.7, TS 25.214 6A.1). Repetitions are added up before the decision.
#pragma once

#include <array>
#include <optional>
#include <span>

#include "common/phy/transport/hsdpcch_schedule.h"
#include "nodeb/uplink/combined_bit.h"

namespace utralab {

class HsdpcchReceiver {
 public:
  /// What a bit completed, if anything.
  struct Decision {
    Subframe subframe;  ///< Of the field's first repetition.
    std::optional<HarqAnswer> answer{};
    bool ends_report = false;
    std::optional<CqiReport> report{};  ///< Only where it stands out of the noise.
  };

  explicit HsdpcchReceiver(const HsdpcchConfig& config = {}, bool mimo = false);

  /// Tells which words can answer this subframe. Without it they are those for one block.
  void expect_answer(Subframe subframe, int blocks) { blocks_sent_.record(subframe, blocks); }

  Decision take(Symbol symbol, CombinedBit bit);

 private:
  /// Enough for an answer's repetitions and its two preambles.
  static constexpr int kKeptSubframes = kMostHsdpcchRepetitions + 2;

  struct Heard {
    Subframe subframe{-1};
    std::array<CombinedBit, hsdpcch::kBits> bits{};
  };
  /// One field, summed over subframes.
  struct Field {
    std::array<float, hsdpcch::kCqiBits> soft{};
    float es_n0 = 0;  ///< Of all its bits.
  };

  Field sum_field(Subframe first, int subframes, int first_bit, int bits) const;
  float correlation(const Field& field, AckWord word) const;
  bool is_announced(Subframe subframe) const;
  HarqAnswer decide_answer(Subframe subframe);
  std::optional<CqiReport> decide_report(Subframe subframe, CqiType type) const;

  HsdpcchConfig config_;
  bool mimo_;
  std::array<CqiDecoder, 3> decoders_;  ///< By CqiType.
  PeriodLog<Subframe, int> blocks_sent_;
  std::optional<Subframe> last_answered_;
  std::array<Heard, kKeptSubframes> heard_{};
};

}  // namespace utralab
