// All that is measured on a link's trace.
#pragma once

#include <array>
#include <vector>

#include "tools/latency/loop_passes.h"
#include "tools/latency/step_response.h"

namespace utralab {

class Distribution {
 public:
  Distribution() = default;
  explicit Distribution(std::vector<float> values);

  bool empty() const { return sorted_.empty(); }
  std::span<const float> sorted() const { return sorted_; }
  /// The least value that `share` of them do not exceed. It and the others need a value.
  double quantile(double share) const;
  double max() const { return sorted_.back(); }
  double mean() const;

 private:
  std::vector<float> sorted_;
};

inline constexpr std::array kPartNames{"air", "buffering", "queueing", "computing", "transport"};

struct LoopFigures {
  Loop loop = Loop::weights;
  Distribution total_us{};                                 ///< Of every pass.
  std::array<Distribution, kPartNames.size()> parts_us{};  ///< Of those that were on time.
  std::int64_t count = 0;
  std::int64_t late_blocks = 0;
  std::int64_t late_coding_jobs = 0;
  std::int64_t missing = 0;
  std::int64_t unheard = 0;

  std::int64_t missed() const { return late_blocks + late_coding_jobs + missing; }
  /// 1 for a loop with no pass.
  double on_time_share() const;
};

struct EndFigures {
  TraceInfo info{};
  /// From a received block's end on the air until the radio has the transmit block that it
  /// releases. The lead must cover it.
  Distribution turnaround_us{};
  std::int64_t dropped_events = 0;
};

struct LatencyFigures {
  double measured_seconds = 0;
  std::array<LoopFigures, kLoops.size()> loops{};
  StepResponse step{};
  std::array<EndFigures, 2> ends{};  ///< The Node B, and then the UE.

  const LoopFigures& loop(Loop which) const { return loops[static_cast<int>(which)]; }
};

LatencyFigures measure_latency(const LinkTrace& link);

}  // namespace utralab
