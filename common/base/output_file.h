// Files that a program writes. Nothing is overwritten unasked, and no failure leaves a torn file.
//
// A stream is a device, a pipe or an open descriptor such as /dev/stdout. It is written as it is.
// A symbolic link stays, and the file that it names is written. A failed write throws
// std::system_error with the file's name.
#pragma once

#include <cstdint>
#include <filesystem>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace utralab {

bool is_stream(const std::filesystem::path& path);

/// False for a file that is absent or empty, and for a stream.
bool holds_data(const std::filesystem::path& path);

/// Throws InputError if it cannot.
void make_output_folder(const std::filesystem::path& folder);

/// Throws InputError, with the advice of --force, if holds_data().
void refuse_existing_file(const std::filesystem::path& path);

/// Judges all of a command's outputs before its work starts. It changes no file.
class OutputGuard {
 public:
  explicit OutputGuard(bool overwrite) : overwrite_(overwrite) {}

  void allow_overwriting() { overwrite_ = true; }
  void protect(const std::filesystem::path& input) { inputs_.insert(input); }

  /// Throws InputError if `path` cannot be written, is an input or another output, or holds data
  /// that may not be overwritten.
  void claim(const std::filesystem::path& path);
  /// The same for a file that loses nothing, such as one that is appended to.
  void claim_to_update(const std::filesystem::path& path);

 private:
  bool overwrite_;
  std::set<std::filesystem::path> inputs_;
  std::vector<std::filesystem::path> outputs_;
};

/// A file that appears whole or not at all. Until commit(), an older one is untouched.
class WholeFile {
 public:
  explicit WholeFile(std::filesystem::path path);
  WholeFile(const WholeFile&) = delete;
  WholeFile& operator=(const WholeFile&) = delete;
  ~WholeFile();

  void write(std::string_view bytes);
  /// Hands all to the system. Files that belong together all do so before the first is committed.
  void flush();
  void commit() { commit_as(path_); }
  /// `path` is in the same folder.
  void commit_as(const std::filesystem::path& path);

 private:
  std::filesystem::path path_;
  std::filesystem::path draft_;  ///< Empty for a stream.
  bool draft_has_name_ = false;
  int descriptor_ = -1;
  std::string waiting_;
};

struct FileContents {
  std::filesystem::path path;
  std::string bytes;
};

/// If one cannot be written, none appears.
void write_whole_files(std::span<const FileContents> files);
void write_whole_file(const std::filesystem::path& path, std::string_view bytes);

/// A file that is readable at every moment. Each piece reaches the system at once.
class GrowingFile {
 public:
  enum class Start { afresh, at_end };

  GrowingFile(std::filesystem::path path, Start start);
  GrowingFile(const GrowingFile&) = delete;
  GrowingFile& operator=(const GrowingFile&) = delete;
  ~GrowingFile();

  /// If it fails, it takes back what it wrote of the piece.
  void append(std::span<const std::byte> piece);
  void append(std::string_view piece) { append(std::as_bytes(std::span(piece))); }

  /// Holds the file against other processes that ask. False if one of them has it.
  bool lock();
  void cut_to(std::int64_t bytes);

 private:
  std::filesystem::path path_;
  int descriptor_ = -1;
};

}  // namespace utralab
