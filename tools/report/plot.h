// Plots as plain data, and their SVG. Every string is plain text.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace utralab {

struct PlotAxis {
  std::string label{};
  bool log = false;
  /// A limit that is not given fits the data and ends on a tick.
  std::optional<double> min{};
  std::optional<double> max{};
};

/// A point that the axes cannot show (not finite, or not positive on a log axis) leaves a gap.
struct PlotPoint {
  double x = 0;
  double y = 0;
  /// The ends of an error bar.
  std::optional<double> y_low{};
  std::optional<double> y_high{};
};

/// Bars and stems rise from zero, or from the bottom if no value is above zero (as for decibels).
/// Steps hold each y until the next x.
enum class SeriesStyle { line, markers, line_and_markers, steps, bars, stems };

struct PlotSeries {
  std::string label{};  ///< Empty leaves it out of the legend.
  std::vector<PlotPoint> points{};
  SeriesStyle style = SeriesStyle::line_and_markers;
  bool reference = false;  ///< Dashed, with hollow markers.
  /// Series with the same number share a colour and a marker. Unset, it is the series' position.
  std::optional<int> colour{};
};

struct Plot {
  std::string title{};
  PlotAxis x{};
  PlotAxis y{};
  std::vector<PlotSeries> series{};
  bool wide = false;  ///< A page's whole width, where others go two abreast.
};

/// The empirical distribution of the finite `samples`, in at most about 500 steps, each exact.
PlotSeries cdf_series(std::string label, std::vector<double> samples);

/// One <svg> element, which needs no style sheet.
std::string plot_svg(const Plot& plot);

}  // namespace utralab
