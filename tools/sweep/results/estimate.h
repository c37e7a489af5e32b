// A figure and its confidence interval, from independent batches.
#pragma once

#include <optional>
#include <span>

#include "tools/linksim/link_point.h"

namespace utralab {

inline constexpr double kConfidence = 0.95;

struct Interval {
  double low = 0;
  double high = 0;
};

struct Estimate {
  Figure figure;
  std::optional<double> value{};       ///< Empty if there was nothing to measure it on.
  std::optional<Interval> interval{};  ///< Empty for a total, and with fewer than two batches.
};

/// The sum over the batches that have this figure.
Ratio pooled(std::string_view figure, std::span<const Tally> batches);

/// Fading makes errors come in bursts, so the interval rests on the scatter between batches.
Estimate estimate(const Figure& figure, std::span<const Tally> batches);

}  // namespace utralab
