// The line that a running link prints each second.
#pragma once

#include <cstdio>
#include <string>

#include "common/radio/core_feeder.h"

namespace utralab {

/// The figures are those of the time from `earlier` to `now`, but late slots are a total.
std::string console_line(const Telemetry& earlier, const Telemetry& now);

class Console {
 public:
  /// With --json, standard output is kept for the report.
  explicit Console(bool json) : stream_(json ? stderr : stdout) {}

  void show(const Telemetry& now);

 private:
  std::FILE* stream_;
  Telemetry previous_;
};

/// For a host that refused real-time priority, locked memory or both.
void warn_of_refused_realtime();

/// Silent if `samples` is zero.
void warn_of_unrecorded_samples(std::int64_t samples);

}  // namespace utralab
