// An end's figures for other programs: as JSON Lines, and in Prometheus's text format.
#pragma once

#include <filesystem>
#include <fstream>
#include <map>
#include <string>
#include <utility>

#include "common/control/end/end_report.h"
#include "common/control/role.h"

namespace utralab {

inline constexpr const char* kMetricsFlag = "--metrics";

/// The totals since the start, and the latest values. All are numbers.
Json metrics_json(const Telemetry& now);

/// From a ControlTarget's state.
std::string prometheus_text(const Json& state);

class MetricsFile {
 public:
  /// Appends to the file. Throws InputError if it cannot be opened.
  explicit MetricsFile(const std::filesystem::path& path);

  /// One line, with the rates since that end's last. If the file fails, it warns once.
  void write(Role role, int ue, const Telemetry& now);

 private:
  std::ofstream file_;
  std::map<std::pair<Role, int>, LinkStatus> previous_;
};

}  // namespace utralab
