// A quantity that follows straight lines in air time, and that another thread may redirect.
#pragma once

#include <atomic>
#include <deque>
#include <memory>
#include <mutex>
#include <span>
#include <string_view>
#include <vector>

namespace utralab {

/// Any thread may make any call. The const ones do not lock or allocate, and an answer that has
/// been given never changes.
class Timeline {
 public:
  struct Point {
    double air_s;
    double value;
  };

  /// At least one point, with rising times from 0 on. The value holds before and after them.
  explicit Timeline(std::span<const Point> points);
  static std::shared_ptr<Timeline> constant(double value);
  /// From "SECONDS:VALUE SECONDS:VALUE ...". Throws an InputError that names `key`.
  static std::shared_ptr<Timeline> parse(std::string_view key, std::string_view text, double least,
                                         double most);

  double at(double air_s) const;
  /// From time 0.
  double integral(double air_s) const;

  /// Gives up the plan, moves to `target` in `ramp_s` (above 0), and stays. The move starts just
  /// after the latest time that has been asked about, which is returned. Each call keeps 80 bytes.
  double steer(double target, double ramp_s);

 private:
  struct Line {
    double start_s;
    double value;
    double slope;
    double area;                    ///< The integral up to start_s.
    const Line* earlier = nullptr;  ///< Among the steered lines.

    double at(double air_s) const { return value + slope * (air_s - start_s); }
    double integral(double air_s) const {
      return area + (value + at(air_s)) / 2 * (air_s - start_s);
    }
  };

  const Line* steered_line_before(double air_s) const;
  const Line& line_before(double air_s) const;
  const Line& line_for_reader(double air_s) const;

  std::vector<Line> planned_;
  std::mutex steering_;
  std::deque<Line> steered_;  ///< Its elements never move or change.
  std::atomic<const Line*> newest_ = nullptr;
  mutable std::atomic<double> latest_asked_s_ = 0;
};

}  // namespace utralab
