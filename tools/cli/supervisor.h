// Runs utralab-nodeb and utralab-ue as child processes, and collects what they say.
#pragma once

#include <nlohmann/json.hpp>

#include <optional>
#include <string>
#include <vector>

#include "common/control/end/console.h"
#include "common/control/end/end_report.h"
#include "common/control/live/metrics.h"

namespace utralab {

struct LinkReports {
  EndReport nodeb;
  EndReport ue;  ///< The first.
  std::vector<EndReport> other_ues;
  Json emulator;  ///< Its counters. Null unless sim.transport is wire.
};

/// They cover all the ends.
struct LinkOutlets {
  std::optional<std::string> dashboard = "off";  ///< The value of --dashboard.
  MetricsFile* metrics = nullptr;
};

/// The flags that put all the ends on an air of their own, with these settings. Those travel by
/// value, since a file may be a pipe that can be read only once.
std::vector<std::string> private_air_arguments(const Settings& settings);

/// Gives every program the same `arguments`, but only the first UE records or is traced. Shows that
/// UE's progress. Ctrl-C ends the run early. If a program fails, it stops the others and throws;
/// the program has printed the cause. `settings` are those among the `arguments`.
LinkReports supervise_link(const std::vector<std::string>& arguments, Console& console,
                           const Settings& settings, const LinkOutlets& outlets = {});

}  // namespace utralab
