#include "tools/channel/fading/timeline.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "common/base/error.h"
#include "tools/channel/setting_text.h"

namespace utralab {

Timeline::Timeline(std::span<const Point> points) {
  const Point& first = points.front();
  planned_.push_back({first.air_s, first.value, 0, first.value * first.air_s});
  for (std::size_t i = 0; i < points.size(); ++i) {
    const auto [air_s, value] = points[i];
    const double slope =
        i + 1 < points.size() ? (points[i + 1].value - value) / (points[i + 1].air_s - air_s) : 0;
    planned_.push_back({air_s, value, slope, planned_.back().integral(air_s)});
  }
}

std::shared_ptr<Timeline> Timeline::constant(double value) {
  return std::make_shared<Timeline>(std::array{Point{0, value}});
}

std::shared_ptr<Timeline> Timeline::parse(std::string_view key, std::string_view text, double least,
                                          double most) {
  constexpr double kLatestS = 1e7;
  constexpr double kLeastStepS = 1e-6;
  const auto refusal = [&] {
    return InputError(fmt::format(
        "{} is '{}'; it must be SECONDS:VALUE pairs with rising times, such as '0:3 10:30'", key,
        text));
  };
  std::vector<Point> points;
  for (const std::string_view word : words_of(text)) {
    const std::size_t colon = word.find(':');
    if (colon == std::string_view::npos) throw refusal();
    const Point point{
        real_from_text(fmt::format("a time in {}", key), word.substr(0, colon), 0, kLatestS),
        real_from_text(fmt::format("a value in {}", key), word.substr(colon + 1), least, most)};
    if (!points.empty() && point.air_s < points.back().air_s + kLeastStepS) throw refusal();
    points.push_back(point);
  }
  if (points.empty()) throw refusal();
  return std::make_shared<Timeline>(points);
}

double Timeline::at(double air_s) const { return line_for_reader(air_s).at(air_s); }

double Timeline::integral(double air_s) const { return line_for_reader(air_s).integral(air_s); }

double Timeline::steer(double target, double ramp_s) {
  constexpr double kMarginS = 0.01;  // Covers what readers ask while this call runs.
  const std::lock_guard lock(steering_);
  const double start_s = latest_asked_s_.load() + kMarginS;
  const Line& present = line_before(start_s);
  const double value = present.at(start_s);
  const Line& ramp =
      steered_.emplace_back(Line{start_s, value, (target - value) / ramp_s,
                                 present.integral(start_s), steered_line_before(start_s)});
  const double end_s = start_s + ramp_s;
  newest_.store(&steered_.emplace_back(Line{end_s, target, 0, ramp.integral(end_s), &ramp}));
  return start_s;
}

const Timeline::Line* Timeline::steered_line_before(double air_s) const {
  const Line* line = newest_.load();
  while (line != nullptr && line->start_s >= air_s) line = line->earlier;
  return line;
}

const Timeline::Line& Timeline::line_before(double air_s) const {
  if (const Line* line = steered_line_before(air_s)) return *line;
  return *(
      std::ranges::lower_bound(planned_.begin() + 1, planned_.end(), air_s, {}, &Line::start_s) -
      1);
}

const Timeline::Line& Timeline::line_for_reader(double air_s) const {
  double latest = latest_asked_s_.load();
  while (latest < air_s && !latest_asked_s_.compare_exchange_weak(latest, air_s)) {
  }
  return line_before(air_s);
}

}  // namespace utralab
