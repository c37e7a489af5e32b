// An end's figures for other programs: as JSON Lines, and in Prometheus's text format.
#pragma once

#include <exception>
#include <filesystem>
#include <map>
#include <string>
#include <utility>

#include "common/base/output_file.h"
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
  /// Appends to the file.
  MetricsFile(const std::filesystem::path& path, Settings settings);

  /// One line, with the rates since that end's last. An end's first line has the settings too. If
  /// the file fails it warns once, and the link goes on.
  void write(Role role, int ue, const Telemetry& now);
  /// Throws if the file has failed.
  void check() const;

 private:
  GrowingFile file_;
  Settings settings_;
  std::exception_ptr failure_;
  std::map<std::pair<Role, int>, LinkStatus> previous_;
};

}  // namespace utralab
