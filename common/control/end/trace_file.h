// One end's stamped events on disk: a header, the provenance, and then TraceEvents. All is
// little-endian.
#pragma once

#include <cstdint>
#include <filesystem>
#include <fstream>
#include <span>
#include <string>
#include <vector>

#include "common/base/air_time.h"
#include "common/base/output_file.h"
#include "common/control/role.h"
#include "common/runtime/event_stamper.h"

namespace utralab {

inline constexpr int kTraceVersion = 2;

struct TraceInfo {
  Role role = Role::nodeb;
  bool lockstep = false;
  int lead_samples = 0;
  std::string provenance = "{}";  ///< A JSON object.
  /// From a sample's reception until the radio has an answer that took the host no time. The file
  /// has it as a key of the provenance, and it is 0 where that is missing.
  double round_trip_us = 0;
};

/// `path` itself, unless it is a folder: then nodeb.trace or ue.trace in it.
std::filesystem::path trace_path(const std::filesystem::path& path, Role role);

/// For the control thread. The file stays readable if the program is killed.
class TraceWriter {
 public:
  /// Throws InputError if it cannot make the file, or if that exists and may not be overwritten.
  TraceWriter(const std::filesystem::path& path, const TraceInfo& info, bool overwrite);

  TraceSink& sink() { return stamper_; }
  /// Writes the events that are waiting. Throws std::runtime_error if it cannot.
  void flush();
  /// Only the first call counts. The end may stay on the air, and its events go on.
  void note_run_end(SampleTime run_samples);

 private:
  GrowingFile file_;
  EventStamper stamper_;
  bool run_has_ended_ = false;
  std::vector<TraceEvent> events_;
};

class TraceReader {
 public:
  /// Throws InputError unless the file is a trace of this version or an earlier one.
  explicit TraceReader(const std::filesystem::path& path);

  const TraceInfo& info() const { return info_; }
  /// The next events, valid until the next call. Empty at the end of the file.
  std::span<const TraceEvent> next_events();

 private:
  std::ifstream file_;
  TraceInfo info_;
  std::vector<TraceEvent> events_;
};

}  // namespace utralab
