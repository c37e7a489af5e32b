// The limits and ticks of one axis.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "tools/report/plot.h"

namespace utralab {

class AxisScale {
 public:
  struct Tick {
    double value = 0;
    std::string label;  ///< Empty for a minor tick.
  };

  /// Covers those `values` that it can show, with about `wanted_ticks` labelled ticks.
  AxisScale(const PlotAxis& axis, std::span<const double> values, int wanted_ticks);

  bool can_show(double value) const;
  /// 0 at min() and 1 at max(). What lies far outside, or below a log axis, is held near it.
  double fraction(double value) const;

  double min() const { return min_; }
  double max() const { return max_; }
  const std::vector<Tick>& ticks() const { return ticks_; }

 private:
  void fit_linear(const PlotAxis& axis, int wanted_ticks);
  void fit_log(const PlotAxis& axis, int wanted_ticks);

  bool log_;
  double min_ = 0;
  double max_ = 0;
  std::vector<Tick> ticks_;
};

}  // namespace utralab
