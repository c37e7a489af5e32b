#include "tools/sweep/run/checkpoint.h"

#include <fmt/core.h>

#include <fstream>
#include <sstream>

#include "common/base/error.h"
#include "tools/sweep/run/campaign_identity.h"

namespace utralab {
namespace {

std::string running_program_hash() {
  std::ostringstream bytes;
  bytes << std::ifstream("/proc/self/exe", std::ios::binary).rdbuf();
  return fmt::format("{:016x}", std::hash<std::string_view>{}(bytes.view()));
}

}  // namespace

Checkpoint::Checkpoint(const std::filesystem::path& folder, const Campaign& campaign, bool afresh)
    : file_(folder / kCheckpointName, GrowingFile::Start::at_end), build_(running_program_hash()) {
  if (!file_.lock()) {
    throw InputError(fmt::format("another sweep is running in {}", folder.string()));
  }
  const std::filesystem::path path = folder / kCheckpointName;
  std::int64_t whole_bytes = 0;
  if (!afresh && holds_data(path)) {
    std::ifstream stored(path, std::ios::binary);
    for (std::string line; std::getline(stored, line);) {
      // A last line without its end was torn by a kill.
      const bool is_torn = stored.eof();
      if (whole_bytes == 0 && !(is_torn && is_torn_identity(line))) {
        require_same_identity(line, campaign, path);
      }
      if (is_torn) break;
      if (whole_bytes == 0) {
        stored_identity_ = line;
      } else if (std::optional<RecordLine> run = parse_record_line(line)) {
        runs_.push_back(std::move(*run));
      }
      whole_bytes += std::ssize(line) + 1;
    }
    if (!stored.eof()) throw InputError("cannot read " + path.string());
  }
  const std::string first_line = whole_bytes == 0 ? identity_line(campaign) + '\n' : "";
  file_.cut_to(whole_bytes);
  file_.append(first_line);
}

std::set<std::string> Checkpoint::restore_defaults_of(Campaign& campaign) const {
  return restore_defaults(stored_identity_, campaign);
}

void Checkpoint::append(const RunRecord& record) {
  file_.append(record_line({record, build_}) + '\n');
  runs_.push_back({record, build_});
}

}  // namespace utralab
