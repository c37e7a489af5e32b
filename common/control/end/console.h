// The line that a running link prints each second.
#pragma once

#include <array>
#include <cstdio>
#include <set>
#include <string>
#include <string_view>

#include "common/control/role.h"
#include "common/radio/driver/core_feeder.h"

namespace utralab {

/// The figures are those of the time from `earlier` to `now`, but late slots are a total.
std::string console_line(const Telemetry& earlier, const Telemetry& now);

/// Tells of what has gone wrong at each end, in one line for all that is new.
class TroubleLog {
 public:
  /// Empty if nothing is. A kind's meaning and remedy follow when it first occurs.
  std::string news(Role end, const Telemetry& now);

 private:
  std::array<Telemetry, 2> told_;  ///< By role.
  std::set<std::string_view> explained_;
};

class Console {
 public:
  /// With --json, standard output is kept for the report.
  explicit Console(bool json) : stream_(json ? stderr : stdout) {}

  std::FILE* stream() const { return stream_; }
  void show(const Telemetry& now);
  void show_troubles(Role end, const Telemetry& now);

 private:
  void print(const std::string& text);

  std::FILE* stream_;
  TroubleLog troubles_;
  Telemetry previous_;
};

/// For a host that refused real-time priority, locked memory or both.
void warn_of_refused_realtime();

void warn_of_overload(Role end);

/// Silent if `samples` is zero.
void warn_of_unrecorded_samples(std::int64_t samples);

}  // namespace utralab
