#include "tools/report/plot.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "tools/report/axis_scale.h"
#include "tools/report/markup.h"

namespace utralab {
namespace {

// In pixels.
constexpr double kHalfPageWidth = 540;
constexpr double kPageWidth = 1100;
constexpr double kAreaLeft = 66;
constexpr double kAreaTop = 38;
constexpr double kAreaHeight = 270;
constexpr double kAreaBottom = kAreaTop + kAreaHeight;
constexpr double kRightMargin = 22;
constexpr double kInset = 12;  ///< Keeps the first and last markers clear of the edges.
constexpr double kLegendTop = kAreaBottom + 62;
constexpr double kLegendRowHeight = 19;
constexpr double kLetterWidth = 6.6;

/// After Okabe and Ito, whose colours stay distinct to colour-blind readers.
constexpr std::array kColours{"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                              "#e69f00", "#56b4e9", "#5b4bb7", "#444444"};
/// Paths from a marker's centre: circle, square, triangle, diamond, inverted triangle.
constexpr std::array kMarkers{"m-3.6 0a3.6 3.6 0 1 0 7.2 0a3.6 3.6 0 1 0-7.2 0z",
                              "m-3.2-3.2h6.4v6.4h-6.4z", "m0-4.4l4.2 7.4h-8.4z",
                              "m0-4.6l4.6 4.6-4.6 4.6-4.6-4.6z", "m0 4.4l4.2-7.4h-8.4z"};

bool rises_from_base(const PlotSeries& series) {
  return series.style == SeriesStyle::bars || series.style == SeriesStyle::stems;
}
bool has_line(const PlotSeries& series) {
  return !rises_from_base(series) && series.style != SeriesStyle::markers;
}
bool has_markers(const PlotSeries& series) {
  return series.style == SeriesStyle::markers || series.style == SeriesStyle::line_and_markers ||
         series.style == SeriesStyle::stems;
}

/// The least distance in x between neighbouring bars; 0 if there are none.
double bar_pitch(const Plot& plot) {
  std::vector<double> places;
  for (const PlotSeries& series : plot.series) {
    for (const PlotPoint& point : series.points) {
      if (series.style == SeriesStyle::bars && std::isfinite(point.x)) places.push_back(point.x);
    }
  }
  if (places.empty()) return 0;
  std::ranges::sort(places);
  double pitch = std::numeric_limits<double>::infinity();
  for (std::size_t i = 1; i < places.size(); ++i) {
    if (places[i] > places[i - 1]) pitch = std::min(pitch, places[i] - places[i - 1]);
  }
  return std::isfinite(pitch) ? pitch : 1;
}

AxisScale fit_x(const Plot& plot) {
  const double half_bar = bar_pitch(plot) / 2;
  std::vector<double> values;
  for (const PlotSeries& series : plot.series) {
    for (const PlotPoint& point : series.points) {
      values.insert(values.end(), {point.x - half_bar, point.x + half_bar});
    }
  }
  return {plot.x, values, plot.wide ? 14 : 8};
}

bool bars_rise_from_zero(const Plot& plot) {
  return !plot.y.log && std::ranges::any_of(plot.series, [](const PlotSeries& series) {
    return rises_from_base(series) &&
           std::ranges::any_of(series.points, [](const PlotPoint& point) { return point.y > 0; });
  });
}

AxisScale fit_y(const Plot& plot) {
  std::vector<double> values;
  if (bars_rise_from_zero(plot)) values.push_back(0);
  for (const PlotSeries& series : plot.series) {
    for (const PlotPoint& point : series.points) {
      values.insert(values.end(),
                    {point.y, point.y_low.value_or(point.y), point.y_high.value_or(point.y)});
    }
  }
  if (!plot.y.log && !bars_rise_from_zero(plot) &&
      std::ranges::any_of(plot.series, rises_from_base)) {
    // The lowest bar needs some height too.
    std::erase_if(values, [](double value) { return !std::isfinite(value); });
    if (!values.empty()) {
      const auto [least, most] = std::ranges::minmax(values);
      values.push_back(least - (most - least) / 20);
    }
  }
  return {plot.y, values, 7};
}

/// How one series is drawn.
struct Pen {
  Pen(const PlotSeries& series, int position) : reference(series.reference) {
    const auto number = static_cast<std::size_t>(series.colour.value_or(position));
    colour = kColours[number % kColours.size()];
    shape = kMarkers[number % kMarkers.size()];
  }

  std::string line(const std::string& path) const {
    return fmt::format(R"(<path d="{}" fill="none" stroke="{}" stroke-width="{}"{}/>)", path,
                       colour, reference ? 1.2 : 1.8,
                       reference ? R"( stroke-dasharray="5 4")" : "");
  }
  std::string thin_line(const std::string& path) const {
    return fmt::format(R"(<path d="{}" fill="none" stroke="{}"/>)", path, colour);
  }
  std::string marker(double x, double y, const std::string& tooltip) const {
    return fmt::format(
        R"(<path d="M{:.1f} {:.1f}{}" fill="{}" stroke="{}" stroke-width="1.3"><title>{}</title></path>)",
        x, y, shape, reference ? "#fff" : colour, colour, escape_markup(tooltip));
  }
  std::string bar(double left, double right, double top, double bottom) const {
    return fmt::format(R"(<path d="M{:.2f} {:.1f}H{:.2f}V{:.1f}H{:.2f}z" fill="{}"{}/>)", left, top,
                       right, bottom, left, colour, reference ? R"( fill-opacity="0.35")" : "");
  }

  bool reference;
  const char* colour;
  const char* shape;
};

class PlotDrawing {
 public:
  explicit PlotDrawing(const Plot& plot)
      : plot_(plot),
        width_(plot.wide ? kPageWidth : kHalfPageWidth),
        area_width_(width_ - kAreaLeft - kRightMargin),
        x_(fit_x(plot)),
        y_(fit_y(plot)),
        base_y_(bars_rise_from_zero(plot) ? held_y(0) : kAreaBottom) {}

  std::string svg() {
    draw_axes();
    for (int i = 0; i < std::ssize(plot_.series); ++i) draw_series(i);
    const double height = draw_legend();
    return fmt::format(
        R"(<svg viewBox="0 0 {0} {1}" width="{0}" height="{1}" role="img" aria-label="{2}" )"
        R"(font-family="system-ui, sans-serif" font-size="12" fill="#333">{3}</svg>)",
        width_, height, escape_markup(plot_.title), body_);
  }

 private:
  double pixel_x(double x) const {
    return kAreaLeft + kInset + x_.fraction(x) * (area_width_ - 2 * kInset);
  }
  double pixel_y(double y) const { return kAreaBottom - y_.fraction(y) * kAreaHeight; }
  double held_x(double x) const {
    return std::clamp(pixel_x(x), kAreaLeft, kAreaLeft + area_width_);
  }
  double held_y(double y) const { return std::clamp(pixel_y(y), kAreaTop, kAreaBottom); }
  bool is_across(const PlotPoint& point) const {
    return x_.can_show(point.x) && std::abs(pixel_x(point.x) - held_x(point.x)) < 0.5;
  }

  void draw_text(double x, double y, std::string_view attributes, std::string_view text) {
    body_ += fmt::format(R"(<text x="{:.1f}" y="{:.1f}" {}>{}</text>)", x, y, attributes,
                         escape_markup(text));
  }

  void draw_grid_line(const std::string& path, const AxisScale::Tick& tick) {
    body_ += fmt::format(R"(<path d="{}" stroke="{}"/>)", path,
                         tick.label.empty() ? "#f1f2f4" : "#dfe2e6");
  }

  void draw_axes() {
    for (const AxisScale::Tick& tick : x_.ticks()) {
      const double x = pixel_x(tick.value);
      draw_grid_line(fmt::format("M{:.1f} {}v{}", x, kAreaTop, kAreaHeight), tick);
      if (!tick.label.empty())
        draw_text(x, kAreaBottom + 18, R"(text-anchor="middle")", tick.label);
    }
    for (const AxisScale::Tick& tick : y_.ticks()) {
      const double y = pixel_y(tick.value);
      draw_grid_line(fmt::format("M{} {:.1f}h{}", kAreaLeft, y, area_width_), tick);
      if (!tick.label.empty()) draw_text(kAreaLeft - 8, y + 4, R"(text-anchor="end")", tick.label);
    }
    body_ += fmt::format(R"(<path d="M{} {}v{}h{}" fill="none" stroke="#7b828c"/>)", kAreaLeft,
                         kAreaTop, kAreaHeight, area_width_);
    draw_text(kAreaLeft, 21, R"(font-size="14" font-weight="600" fill="#111")", plot_.title);
    draw_text(kAreaLeft + area_width_ / 2, kAreaBottom + 38, R"(text-anchor="middle")",
              plot_.x.label);
    draw_text(-kAreaTop - kAreaHeight / 2, 15, R"-(text-anchor="middle" transform="rotate(-90)")-",
              plot_.y.label);
  }

  void draw_series(int position) {
    const PlotSeries& series = plot_.series[position];
    const Pen pen(series, position);
    if (has_line(series)) draw_line(series, pen);
    if (series.style == SeriesStyle::bars) draw_bars(series, pen);
    for (const PlotPoint& point : series.points) {
      if (!is_across(point)) continue;
      const double x = pixel_x(point.x);
      if (point.y_low && point.y_high && *point.y_low < *point.y_high) {
        body_ += pen.thin_line(fmt::format("M{:.1f} {:.1f}h6m-3 0V{:.1f}m-3 0h6", x - 3,
                                           held_y(*point.y_low), held_y(*point.y_high)));
      }
      if (!y_.can_show(point.y)) continue;
      const double y = held_y(point.y);
      if (series.style == SeriesStyle::stems) {
        body_ += pen.line(fmt::format("M{:.1f} {:.1f}V{:.1f}", x, base_y_, y));
      }
      if (has_markers(series) && std::abs(pixel_y(point.y) - y) < 0.5) {
        body_ +=
            pen.marker(x, y, fmt::format("{} ({:.5g}, {:.5g})", series.label, point.x, point.y));
      }
    }
    body_ += '\n';
  }

  void draw_line(const PlotSeries& series, const Pen& pen) {
    std::string path;
    bool joined = false;
    for (const PlotPoint& point : series.points) {
      const bool shown = x_.can_show(point.x) && y_.can_show(point.y);
      if (shown) {
        const double x = pixel_x(point.x);
        const double y = pixel_y(point.y);
        path += joined && series.style == SeriesStyle::steps
                    ? fmt::format("H{:.1f}V{:.1f}", x, y)
                    : fmt::format("{}{:.1f} {:.1f}", joined ? 'L' : 'M', x, y);
      }
      joined = shown;
    }
    // An inner <svg> clips, and unlike a clip path needs no id that is unique in the page.
    body_ += fmt::format(
        R"(<svg x="{0}" y="{1}" width="{2}" height="{3}" viewBox="{0} {1} {2} {3}">{4}</svg>)",
        kAreaLeft - 1, kAreaTop - 1, area_width_ + 2, kAreaHeight + 2, pen.line(path));
  }

  void draw_bars(const PlotSeries& series, const Pen& pen) {
    const double half_width = 0.42 * bar_pitch(plot_);
    for (const PlotPoint& point : series.points) {
      if (!is_across(point) || !y_.can_show(point.y)) continue;
      const double left = held_x(point.x - half_width);
      body_ += pen.bar(left, std::max(held_x(point.x + half_width), left + 0.5), held_y(point.y),
                       base_y_);
    }
  }

  /// Returns the height of the whole drawing.
  double draw_legend() {
    double x = kAreaLeft;
    double y = kLegendTop;
    bool empty = true;
    for (int i = 0; i < std::ssize(plot_.series); ++i) {
      const PlotSeries& series = plot_.series[i];
      if (series.label.empty()) continue;
      const double entry_width = 30 + kLetterWidth * static_cast<double>(series.label.size());
      if (!empty && x + entry_width > width_) {
        x = kAreaLeft;
        y += kLegendRowHeight;
      }
      const Pen pen(series, i);
      if (has_line(series)) body_ += pen.line(fmt::format("M{:.1f} {}h24", x, y));
      if (has_markers(series)) body_ += pen.marker(x + 12, y, series.label);
      if (series.style == SeriesStyle::bars) body_ += pen.bar(x + 6, x + 18, y - 6, y + 6);
      draw_text(x + 30, y + 4, "", series.label);
      x += entry_width + 14;
      empty = false;
    }
    return empty ? y - 12 : y + 16;
  }

  const Plot& plot_;
  double width_;
  double area_width_;
  AxisScale x_;
  AxisScale y_;
  double base_y_;
  std::string body_;
};

}  // namespace

PlotSeries cdf_series(std::string label, std::vector<double> samples) {
  constexpr std::size_t kSteps = 500;
  std::erase_if(samples, [](double sample) { return !std::isfinite(sample); });
  std::ranges::sort(samples);
  PlotSeries series{.label = std::move(label), .style = SeriesStyle::steps};
  if (samples.empty()) return series;
  series.points.push_back({samples.front(), 0});
  const std::size_t count = samples.size();
  for (std::size_t below = 0; below < count;) {
    // The steps shorten toward the top, so that the tail keeps every sample.
    const std::size_t stride = std::min(count / kSteps, (count - below) / 8);
    const double value = samples[below + stride];
    below = std::ranges::upper_bound(samples, value) - samples.begin();
    series.points.push_back({value, static_cast<double>(below) / static_cast<double>(count)});
  }
  return series;
}

std::string plot_svg(const Plot& plot) { return PlotDrawing(plot).svg(); }

}  // namespace utralab
