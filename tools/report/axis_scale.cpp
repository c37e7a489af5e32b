#include "tools/report/axis_scale.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace utralab {
namespace {

/// Spans and ratios of values within this cannot overflow.
constexpr double kLargestShown = 1e150;
/// Keeps a limit that is on a tick, but for rounding, from moving to the next.
constexpr double kTickSlack = 1e-6;

/// The least of 1, 2 or 5 times a power of ten that is not below `rough`.
double round_step(double rough) {
  const double decade = std::pow(10, std::floor(std::log10(rough)));
  for (const double multiple : {1, 2, 5}) {
    if (multiple * decade >= rough * (1 - kTickSlack)) return multiple * decade;
  }
  return 10 * decade;
}

std::string linear_label(double value, double step) {
  if (value == 0) return "0";
  if (step < 1e-4 || step >= 1e5) return fmt::format("{:.7g}", value);
  const int decimals = std::max(0, static_cast<int>(std::ceil(-std::log10(step) - kTickSlack)));
  return fmt::format("{:.{}f}", value, decimals);
}

}  // namespace

AxisScale::AxisScale(const PlotAxis& axis, std::span<const double> values, int wanted_ticks)
    : log_(axis.log) {
  PlotAxis given = axis;
  if (given.min && !can_show(*given.min)) given.min.reset();
  if (given.max && !can_show(*given.max)) given.max.reset();
  if (given.min && given.max && *given.max <= *given.min) given.max.reset();

  std::vector<double> shown;
  for (const double value : values) {
    if (can_show(value)) shown.push_back(value);
  }
  if (shown.empty()) shown = {log_ ? 0.1 : 0.0, 1.0};
  const auto [least, most] = std::ranges::minmax(shown);
  min_ = given.min.value_or(std::min(least, given.max.value_or(least)));
  max_ = given.max.value_or(std::max(most, min_));
  if (log_) {
    fit_log(given, wanted_ticks);
  } else {
    fit_linear(given, wanted_ticks);
  }
}

void AxisScale::fit_linear(const PlotAxis& axis, int wanted_ticks) {
  if (max_ - min_ <= std::max(1e-9 * std::abs(max_), 1 / kLargestShown)) {
    const double room = std::abs(max_) > 1 / kLargestShown ? std::abs(max_) / 10 : 1;
    if (!axis.min) min_ -= room;
    if (!axis.max || axis.min) max_ += room;
  }
  const double step = round_step((max_ - min_) / wanted_ticks);
  if (!axis.min) min_ = std::floor(min_ / step + kTickSlack) * step;
  if (!axis.max) max_ = std::ceil(max_ / step - kTickSlack) * step;
  const auto first = std::llround(std::ceil(min_ / step - kTickSlack));
  const auto last = std::llround(std::floor(max_ / step + kTickSlack));
  for (auto index = first; index <= last; ++index) {
    const double value = static_cast<double>(index) * step;
    ticks_.push_back({value, linear_label(value, step)});
  }
}

void AxisScale::fit_log(const PlotAxis& axis, int wanted_ticks) {
  const auto lowest = static_cast<int>(std::floor(std::log10(min_) + kTickSlack));
  const int highest =
      std::max(lowest + 1, static_cast<int>(std::ceil(std::log10(max_) - kTickSlack)));
  if (!axis.min) min_ = std::pow(10, lowest);
  if (!axis.max) max_ = std::pow(10, highest);
  if (max_ <= min_ * (1 + kTickSlack)) min_ = max_ / 10;

  const double decades = std::log10(max_ / min_);
  const int stride = std::max(1, static_cast<int>(std::ceil(decades / (wanted_ticks + 1))));
  for (int exponent = lowest - 1; exponent <= highest; ++exponent) {
    if (exponent % stride != 0) continue;
    for (int digit = 1; digit <= (stride == 1 ? 9 : 1); ++digit) {
      const double value = digit * std::pow(10, exponent);
      if (value < min_ * (1 - kTickSlack) || value > max_ * (1 + kTickSlack)) continue;
      const bool labelled =
          digit == 1 || decades < 0.7 || (decades < 2.1 && (digit == 2 || digit == 5));
      ticks_.push_back({value, labelled ? fmt::format("{:g}", value) : ""});
    }
  }
}

bool AxisScale::can_show(double value) const {
  return std::abs(value) < kLargestShown && (!log_ || value > 1 / kLargestShown);
}

double AxisScale::fraction(double value) const {
  constexpr double kFarOutside = 100;
  if (log_ && value <= 0) return -kFarOutside;
  const double share =
      log_ ? std::log(value / min_) / std::log(max_ / min_) : (value - min_) / (max_ - min_);
  return std::clamp(share, -kFarOutside, kFarOutside);
}

}  // namespace utralab
