// Decisions on the HS-DPCCH: the answer to each subframe's blocks, or silence, and the reports
// (TS 25.212 4.7, TS 25.214 6A.1). Repetitions are added up before the decision.
#pragma once

#include <array>
#include <optional>

#include "common/phy/transport/hsdpcch_schedule.h"
#include "nodeb/uplink/hsdpcch_history.h"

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
  float correlation(const HeardAnswer& field, AckWord word) const;
  /// Of the answer to this subframe's blocks, and of its PRE and POST.
  float amplitude_for(Subframe subframe) const;
  float likelihood(const HeardAnswer& field, AckWord word, Subframe answered) const;
  bool is_announced(Subframe subframe) const;
  HarqAnswer decide_answer(Subframe subframe);

  HsdpcchConfig config_;
  bool mimo_;
  std::array<CqiDecoder, 3> decoders_;  ///< By CqiType.
  PeriodLog<Subframe, int> blocks_sent_;
  std::optional<Subframe> last_answered_;
  HsdpcchHistory history_;
};

}  // namespace utralab
