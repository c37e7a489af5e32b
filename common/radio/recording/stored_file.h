// The bytes of a file, whether it stands alone or in a tar archive.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>

namespace utralab {

struct StoredFile {
  std::filesystem::path name;       ///< Its own path, or its name in the archive.
  std::filesystem::path container;  ///< The file to open.
  std::int64_t offset = 0;
  std::int64_t size = 0;

  /// All of it.
  std::string bytes() const;
};

/// Throws InputError unless `path` is a regular file that can be read.
StoredFile stored_file_at(const std::filesystem::path& path);

/// The regular files of a ustar, pax or GNU archive, by name. Throws InputError for anything else.
std::map<std::filesystem::path, StoredFile> tar_members(const std::filesystem::path& path);

}  // namespace utralab
