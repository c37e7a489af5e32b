#include "common/radio/recording/stored_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <fstream>
#include <optional>
#include <system_error>

#include "common/base/error.h"

namespace utralab {
namespace {

constexpr std::int64_t kTarBlockBytes = 512;
constexpr std::int64_t kLongestTarExtensionBytes = 1 << 16;

std::string_view tar_text(std::string_view field) { return field.substr(0, field.find('\0')); }

/// -1 unless it starts with a number.
std::int64_t leading_number(std::string_view text, int base) {
  text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
  std::int64_t number = -1;
  std::from_chars(text.data(), text.data() + text.size(), number, base);
  return number;
}

/// Octal, or GNU's binary form for 8 GiB and more.
std::int64_t tar_size(std::string_view field) {
  if ((field[0] & 0x80) == 0) return leading_number(field, 8);
  std::int64_t size = 0;
  for (const char byte : field.substr(5)) size = size << 8 | static_cast<unsigned char>(byte);
  return size;
}

/// Records read "<length> <key>=<value>\n".
std::optional<std::string> pax_value(const std::string& records, const std::string& key) {
  const std::size_t found = records.find(' ' + key + '=');
  if (found == std::string::npos) return std::nullopt;
  const std::size_t first = found + key.size() + 2;
  return records.substr(first, records.find('\n', first) - first);
}

std::filesystem::path tar_name(std::string_view header) {
  const bool has_prefix = tar_text(header.substr(257, 6)) == "ustar";
  return std::filesystem::path(has_prefix ? tar_text(header.substr(345, 155)) : "") /
         tar_text(header.substr(0, 100));
}

}  // namespace

std::string StoredFile::bytes() const {
  std::string contents(size, '\0');
  if (!std::ifstream(container, std::ios::binary).seekg(offset).read(contents.data(), size)) {
    throw InputError(fmt::format("cannot read {}", name.string()));
  }
  return contents;
}

StoredFile stored_file_at(const std::filesystem::path& path) {
  const auto refuse = [&](const std::string& cause) {
    return InputError(fmt::format("cannot read {}: {}", path.string(), cause));
  };
  std::error_code error;
  const std::filesystem::file_status status = std::filesystem::status(path, error);
  if (error) throw refuse(error.message());
  if (is_directory(status)) throw refuse("it is a folder; name a recording in it");
  if (!is_regular_file(status)) throw refuse("it is not a regular file");
  if (!std::ifstream(path)) throw refuse(std::generic_category().message(errno));
  return {path, path, 0, static_cast<std::int64_t>(file_size(path))};
}

std::map<std::filesystem::path, StoredFile> tar_members(const std::filesystem::path& path) {
  const std::int64_t archive_bytes = stored_file_at(path).size;
  std::map<std::filesystem::path, StoredFile> members;
  std::string extension;  // The pax records that apply to the next member.
  for (std::int64_t at = 0; at == 0 || at + kTarBlockBytes <= archive_bytes;) {
    const std::string block =
        archive_bytes < kTarBlockBytes ? "" : StoredFile{path, path, at, kTarBlockBytes}.bytes();
    const std::string_view header = block;
    if (header.empty() || header.substr(257, 5) != "ustar") {
      if (at > 0) break;
      throw InputError(fmt::format("{} is not a tar archive; if it is compressed, unpack it first",
                                   path.string()));
    }
    at += kTarBlockBytes;
    const std::optional<std::string> long_size = pax_value(extension, "size");
    const std::int64_t size =
        long_size ? leading_number(*long_size, 10) : tar_size(header.substr(124, 12));
    const char type = header[156];
    const bool extends = type == 'x' || type == 'L';
    if (size < 0 || (extends && size > kLongestTarExtensionBytes)) {
      throw InputError(fmt::format("the archive {} is damaged", path.string()));
    }
    const std::filesystem::path name = pax_value(extension, "path").value_or(tar_name(header));
    const StoredFile member{name.lexically_normal(), path, at, std::min(size, archive_bytes - at)};
    extension = extends ? member.bytes() : "";
    if (type == 'L') extension = fmt::format(" path={}\n", tar_text(extension));
    if (type == '0' || type == '\0') members[member.name] = member;
    at += (member.size + kTarBlockBytes - 1) / kTarBlockBytes * kTarBlockBytes;
  }
  return members;
}

}  // namespace utralab
