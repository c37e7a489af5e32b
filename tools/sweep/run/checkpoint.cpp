#include "tools/sweep/run/checkpoint.h"

#include <fmt/core.h>
#include <sys/file.h>

#include <cerrno>
#include <fstream>
#include <sstream>
#include <system_error>

#include "common/base/error.h"

namespace utralab {
namespace {

std::string running_program_hash() {
  std::ostringstream bytes;
  bytes << std::ifstream("/proc/self/exe", std::ios::binary).rdbuf();
  return fmt::format("{:016x}", std::hash<std::string_view>{}(bytes.view()));
}

}  // namespace

Checkpoint::Checkpoint(const std::filesystem::path& folder, const Campaign& campaign, bool afresh)
    : path_(folder / kCheckpointName), build_(running_program_hash()), file_(nullptr, std::fclose) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (!error) file_.reset(std::fopen(path_.c_str(), "ae"));
  if (!file_) {
    throw InputError(fmt::format("cannot write {}: {}", path_.string(),
                                 error ? error.message() : std::generic_category().message(errno)));
  }
  // Some cluster file systems have no locks, which is no reason to stop.
  if (flock(fileno(file_.get()), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    throw InputError(fmt::format("another sweep is running in {}", folder.string()));
  }

  std::ifstream stored(path_, std::ios::binary);
  std::uintmax_t whole_bytes = 0;
  for (std::string line; !afresh && std::getline(stored, line) && !stored.eof();) {
    if (whole_bytes == 0) {
      if (const std::optional<std::string> difference = identity_difference(line, campaign)) {
        throw InputError(fmt::format(
            "{} is of a different campaign: {}. Give another --out, or --force to start afresh",
            path_.string(), *difference));
      }
    } else if (std::optional<RecordLine> run = parse_record_line(line)) {
      earlier_runs_.push_back(std::move(*run));
    }
    whole_bytes += line.size() + 1;
  }
  // A last line without its end was torn by a kill.
  std::filesystem::resize_file(path_, whole_bytes);
  if (whole_bytes == 0) append_line(identity_line(campaign));
}

void Checkpoint::append(const RunRecord& record) { append_line(record_line({record, build_})); }

void Checkpoint::append_line(const std::string& line) {
  if (std::fputs((line + '\n').c_str(), file_.get()) < 0 || std::fflush(file_.get()) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write " + path_.string());
  }
}

}  // namespace utralab
