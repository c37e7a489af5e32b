#include "common/control/text_file.h"

#include <fmt/core.h>
#include <boost/locale/encoding_utf.hpp>

#include <cerrno>
#include <fstream>
#include <system_error>

#include "common/base/error.h"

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

std::string utf8_from_utf16(std::string_view bytes, bool big_endian) {
  std::u16string units;
  for (std::size_t i = 0; i + 1 < bytes.size(); i += 2) {
    const auto first = static_cast<unsigned char>(bytes[i]);
    const auto second = static_cast<unsigned char>(bytes[i + 1]);
    units += static_cast<char16_t>(big_endian ? first << 8 | second : second << 8 | first);
  }
  return boost::locale::conv::utf_to_utf<char>(units);
}

/// Unmarked UTF-16 shows by the zero byte in its first character, which is ASCII in our formats.
std::string as_utf8(const std::string& bytes) {
  if (bytes.size() < 2) return bytes;
  if (bytes.starts_with("\xFF\xFE") || bytes[1] == '\0') return utf8_from_utf16(bytes, false);
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == '\0') return utf8_from_utf16(bytes, true);
  return bytes;
}

std::string with_plain_line_ends(std::string_view text) {
  std::string result;
  char previous = '\0';
  for (const char letter : text) {
    if (previous != '\r' || letter != '\n') result += letter == '\r' ? '\n' : letter;
    previous = letter;
  }
  return result;
}

}  // namespace

std::string read_text_file(const std::filesystem::path& path) {
  constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
  std::string text = as_utf8(read_bytes(path));
  if (text.find('\0') != std::string::npos) {
    throw InputError(fmt::format("{} is not a text file", path.string()));
  }
  if (text.starts_with(kByteOrderMark)) text.erase(0, kByteOrderMark.size());
  return with_plain_line_ends(text);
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
