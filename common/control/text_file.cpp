#include "common/control/text_file.h"

#include <fmt/core.h>

#include <cerrno>
#include <fstream>
#include <system_error>

#include "common/base/error.h"
#include "common/base/text_encoding.h"

namespace utralab {
namespace {

std::string read_bytes(const std::filesystem::path& path) {
  std::string bytes(kMaxTextFileBytes + 1, '\0');
  std::ifstream file(path, std::ios::binary);
  file.read(bytes.data(), static_cast<std::streamsize>(bytes.size()));
  if (!file.is_open() || file.bad()) {
    throw InputError(
        fmt::format("cannot read {}: {}", path.string(), std::generic_category().message(errno)));
  }
  bytes.resize(file.gcount());
  if (bytes.size() > kMaxTextFileBytes) {
    throw InputError(fmt::format("{} is larger than the limit of {} KiB", path.string(),
                                 kMaxTextFileBytes / 1024));
  }
  return bytes;
}

}  // namespace

std::string read_text_file(const std::filesystem::path& path) {
  return decoded_text(read_bytes(path), path.string());
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& letter : result) {
    if (letter >= 'A' && letter <= 'Z') letter += 'a' - 'A';
  }
  return result;
}

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view kWhiteSpace = " \t\r\n";
  const std::size_t first = text.find_first_not_of(kWhiteSpace);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(kWhiteSpace) + 1 - first);
}

std::string in_quotes(std::string_view text) {
  constexpr std::size_t kMaxShown = 60;
  std::string shown(text.substr(0, kMaxShown));
  for (char& letter : shown) {
    if (static_cast<unsigned char>(letter) < ' ') letter = '?';
  }
  return fmt::format("'{}{}'", shown, text.size() > kMaxShown ? "..." : "");
}

}  // namespace utralab
