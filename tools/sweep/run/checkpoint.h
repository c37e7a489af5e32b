// The file from which a campaign resumes: its identity, and then a line for each finished run.
#pragma once

#include <cstdio>
#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "tools/sweep/run/run_text.h"

namespace utralab {

inline constexpr const char* kCheckpointName = "checkpoint.jsonl";

class Checkpoint {
 public:
  /// Makes the folder if need be, and holds it against other processes. `campaign` has all its
  /// points. Throws InputError if the file is another campaign's, unless `afresh` discards it.
  Checkpoint(const std::filesystem::path& folder, const Campaign& campaign, bool afresh);

  /// What the file held when it was opened, less any damaged lines.
  const std::vector<RecordLine>& earlier_runs() const { return earlier_runs_; }
  bool is_from_this_build(const RecordLine& run) const { return run.build == build_; }

  /// Once it returns, killing the process does not lose the run.
  void append(const RunRecord& record);

 private:
  void append_line(const std::string& line);

  std::filesystem::path path_;
  std::string build_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
  std::vector<RecordLine> earlier_runs_;
};

}  // namespace utralab
