// The file from which a campaign resumes: its identity, and then a line for each finished run.
#pragma once

#include <filesystem>
#include <set>
#include <string>
#include <vector>

#include "common/base/output_file.h"
#include "tools/sweep/campaign/campaign.h"
#include "tools/sweep/run/run_text.h"

namespace utralab {

inline constexpr const char* kCheckpointName = "checkpoint.jsonl";

class Checkpoint {
 public:
  /// Holds the file in `folder` against other processes. `campaign` has all its points. Unless
  /// `afresh` discards the file, it throws InputError, and changes nothing, if that is another
  /// campaign's or of a newer format.
  Checkpoint(const std::filesystem::path& folder, const Campaign& campaign, bool afresh);

  /// Gives `campaign`, or a selection from it, the defaults with which the file was begun. Returns
  /// the keys whose defaults have changed since.
  std::set<std::string> restore_defaults_of(Campaign& campaign) const;

  /// All that the file holds, less any damaged lines.
  const std::vector<RecordLine>& runs() const { return runs_; }
  bool is_from_this_build(const RecordLine& run) const { return run.build == build_; }

  /// Once it returns, killing the process does not lose the run.
  void append(const RunRecord& record);

 private:
  GrowingFile file_;
  std::string build_;
  std::string stored_identity_;  ///< Empty if the file is new.
  std::vector<RecordLine> runs_;
};

}  // namespace utralab
