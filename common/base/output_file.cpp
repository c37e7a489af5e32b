#include "common/base/output_file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <deque>
#include <optional>
#include <random>
#include <system_error>
#include <utility>

#include "common/base/error.h"

namespace utralab {
namespace {

namespace fs = std::filesystem;

constexpr int kMostLinksFollowed = 40;
constexpr std::size_t kMostWaitingBytes = 1 << 16;
constexpr mode_t kNewFileMode = 0666;

std::system_error write_failure(const fs::path& path, int code = errno) {
  return {code, std::generic_category(), fmt::format("cannot write '{}'", path.string())};
}

struct Destination {
  fs::path file;                    ///< Absolute, and past all links.
  std::optional<int> descriptor{};  ///< For a name such as /dev/stdout or /dev/fd/3.
};

Destination destination_of(const fs::path& path) {
  std::error_code unknown;
  const fs::path own_descriptors = fs::canonical("/proc/self/fd", unknown);
  fs::path file = fs::absolute(path, unknown);
  for (int links = 0; links < kMostLinksFollowed; ++links) {
    const fs::path folder = fs::canonical(file.parent_path(), unknown);
    if (unknown) break;
    const std::string name = file.filename();
    file = folder / name;
    if (!fs::is_symlink(file, unknown)) break;
    if (folder == own_descriptors) return {file, std::stoi(name)};
    file = folder / fs::read_symlink(file, unknown);
  }
  return {file};
}

/// 0, or the errno that stands in the way. A pipe's reader would take a trial for the end of the
/// file, so nothing is opened.
int obstacle_to_writing(const fs::path& path, bool in_place) {
  if (path.empty()) return ENOENT;
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  if (error && error.value() != ENOENT) return error.value();
  if (is_directory(status) || !path.has_filename()) return EISDIR;
  const Destination destination = destination_of(path);
  if (destination.descriptor) {
    return (fcntl(*destination.descriptor, F_GETFL) & O_ACCMODE) == O_RDONLY ? EBADF : 0;
  }
  if (is_block_file(status) || is_socket(status)) return ENOTSUP;
  if (exists(status) && access(path.c_str(), W_OK) != 0) return errno;
  if (is_stream(path) || (in_place && exists(status))) return 0;
  return access(destination.file.parent_path().c_str(), W_OK | X_OK) == 0 ? 0 : errno;
}

bool are_one_file(const fs::path& first, const fs::path& second) {
  std::error_code absent;
  if (fs::is_other(first, absent)) return false;
  return fs::equivalent(first, second, absent) ||
         destination_of(first).file == destination_of(second).file;
}

/// To open a descriptor's name anew would lose its place in the file.
int open_stream(const fs::path& path) {
  const std::optional<int> open_already = destination_of(path).descriptor;
  return open_already ? fcntl(*open_already, F_DUPFD_CLOEXEC, 0)
                      : open(path.c_str(), O_WRONLY | O_CLOEXEC | O_NOCTTY);
}

/// Returns how many bytes it wrote. If that is not all, errno tells why.
std::size_t write_bytes(int descriptor, std::span<const std::byte> bytes) {
  std::size_t done = 0;
  while (done < bytes.size()) {
    const ssize_t written = ::write(descriptor, &bytes[done], bytes.size() - done);
    if (written < 0 && errno != EINTR) break;
    if (written > 0) done += written;
  }
  return done;
}

void keep_permissions(const fs::path& older, int descriptor) {
  struct stat status {};
  if (stat(older.c_str(), &status) == 0) fchmod(descriptor, status.st_mode & ACCESSPERMS);
}

}  // namespace

bool is_stream(const fs::path& path) {
  std::error_code absent;
  return fs::is_other(path, absent) || destination_of(path).descriptor.has_value();
}

bool holds_data(const fs::path& path) {
  std::error_code absent;
  return fs::is_regular_file(path, absent) && !fs::is_empty(path, absent) && !is_stream(path);
}

void make_output_folder(const fs::path& folder) {
  std::error_code error;
  if (fs::create_directories(folder, error); error) {
    throw InputError(write_failure(folder, error.value()).what());
  }
}

void refuse_existing_file(const fs::path& path) {
  if (holds_data(path)) {
    throw InputError(fmt::format("'{}' exists; --force overwrites it", path.string()));
  }
}

void OutputGuard::claim(const fs::path& path) {
  claim_to_update(path);
  if (const int code = obstacle_to_writing(path, false)) {
    throw InputError(write_failure(path, code).what());
  }
  if (!overwrite_) refuse_existing_file(path);
}

void OutputGuard::claim_to_update(const fs::path& path) {
  for (const fs::path& input : inputs_) {
    if (are_one_file(path, input)) {
      throw InputError(fmt::format("'{}' is an input, and is never overwritten", path.string()));
    }
  }
  if (const int code = obstacle_to_writing(path, true)) {
    throw InputError(write_failure(path, code).what());
  }
  for (const fs::path& output : outputs_) {
    if (are_one_file(path, output)) {
      throw InputError(fmt::format("two outputs name the same file, '{}'", path.string()));
    }
  }
  outputs_.push_back(path);
}

WholeFile::WholeFile(fs::path path) : path_(std::move(path)) {
  if (is_stream(path_)) {
    descriptor_ = open_stream(path_);
  } else {
    const fs::path folder = destination_of(path_).file.parent_path();
    draft_ = folder / fmt::format(".utralab-draft-{}-{:08x}", getpid(), std::random_device{}());
    // A draft without a name leaves nothing behind after a kill. Not every file system has them.
    descriptor_ = open(folder.c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, kNewFileMode);
    draft_has_name_ = descriptor_ < 0;
    if (draft_has_name_) {
      descriptor_ = open(draft_.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, kNewFileMode);
    }
    if (descriptor_ >= 0) keep_permissions(path_, descriptor_);
  }
  if (descriptor_ < 0) throw write_failure(path_);
}

WholeFile::~WholeFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (draft_has_name_) unlink(draft_.c_str());
}

void WholeFile::write(std::string_view bytes) {
  waiting_ += bytes;
  if (waiting_.size() >= kMostWaitingBytes) flush();
}

void WholeFile::flush() {
  if (write_bytes(descriptor_, std::as_bytes(std::span(waiting_))) < waiting_.size()) {
    throw write_failure(path_);
  }
  waiting_.clear();
}

void WholeFile::commit_as(const fs::path& path) {
  flush();
  if (!draft_.empty() && !draft_has_name_) {
    const std::string open_file = fmt::format("/proc/self/fd/{}", descriptor_);
    if (linkat(AT_FDCWD, open_file.c_str(), AT_FDCWD, draft_.c_str(), AT_SYMLINK_FOLLOW) != 0) {
      throw write_failure(path_);
    }
    draft_has_name_ = true;
  }
  // A network file system may tell of a full disk only now.
  if (close(std::exchange(descriptor_, -1)) != 0) throw write_failure(path_);
  if (draft_.empty()) return;
  const fs::path file = destination_of(path).file;
  if (rename(draft_.c_str(), file.c_str()) != 0) throw write_failure(path_);
  draft_has_name_ = false;
}

void write_whole_files(std::span<const FileContents> files) {
  std::deque<WholeFile> drafts;
  for (const FileContents& file : files) {
    drafts.emplace_back(file.path).write(file.bytes);
    drafts.back().flush();
  }
  for (WholeFile& draft : drafts) draft.commit();
}

void write_whole_file(const fs::path& path, std::string_view bytes) {
  WholeFile file(path);
  file.write(bytes);
  file.commit();
}

GrowingFile::GrowingFile(fs::path path, Start start) : path_(std::move(path)) {
  // A new file spares the older one's hard links, and whoever is reading it.
  if (start == Start::afresh && holds_data(path_)) write_whole_file(path_, "");
  descriptor_ = is_stream(path_)
                    ? open_stream(path_)
                    : open(path_.c_str(), O_CREAT | O_WRONLY | O_APPEND | O_CLOEXEC, kNewFileMode);
  if (descriptor_ < 0) throw write_failure(path_);
}

GrowingFile::~GrowingFile() { close(descriptor_); }

void GrowingFile::append(std::span<const std::byte> piece) {
  const std::size_t written = write_bytes(descriptor_, piece);
  if (written == piece.size()) return;
  const int code = errno;
  if (written > 0 && !is_stream(path_)) {
    // The failure to report is that of the write.
    [[maybe_unused]] const int unmended =
        ftruncate(descriptor_, lseek(descriptor_, 0, SEEK_CUR) - static_cast<off_t>(written));
  }
  throw write_failure(path_, code);
}

bool GrowingFile::lock() {
  // Some cluster file systems have no locks, which is no reason to stop.
  return flock(descriptor_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

void GrowingFile::cut_to(std::int64_t bytes) {
  if (!is_stream(path_) && ftruncate(descriptor_, bytes) != 0) throw write_failure(path_);
}

}  // namespace utralab
