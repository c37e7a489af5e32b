// The step test: how long the beam takes to recover after one antenna's phase has flipped.
//
// It uses no timestamp, only slot numbers and the gain that the UE reads from the pilots.
#pragma once

#include <optional>
#include <vector>

#include "tools/latency/link_trace.h"

namespace utralab {

struct StepResponse {
  struct Point {
    double time_us;  ///< From the flip to the start of a slot's dedicated pilots.
    double gain;     ///< Their power against the CPICH's, as a mean over the flips.
  };

  int flips = 0;
  std::vector<Point> curve{};
  /// The mean of the times at which the gain regains each level, from a quarter to three quarters
  /// of what it lost. One level alone would jump by a whole feedback cycle with the noise. Empty if
  /// the flips cost nothing, or the gain does not come back.
  std::optional<double> time_us{};
};

StepResponse measure_step_response(const LinkTrace& link);

}  // namespace utralab
