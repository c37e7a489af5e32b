#include "common/base/text_file.h"

#include <fmt/core.h>
#include <boost/locale/encoding_utf.hpp>

#include <cerrno>
#include <fstream>
#include <system_error>

#include "common/base/error.h"

namespace utralab {
namespace {

using namespace std::string_view_literals;

template <class Unit>
std::string utf8_from_wide(std::string_view bytes, bool big_endian) {
  std::basic_string<Unit> units(bytes.size() / sizeof(Unit), 0);
  for (std::size_t i = 0; i < units.size() * sizeof(Unit); ++i) {
    const std::size_t place = big_endian ? sizeof(Unit) - 1 - i % sizeof(Unit) : i % sizeof(Unit);
    units[i / sizeof(Unit)] |=
        static_cast<Unit>(std::uint32_t{static_cast<unsigned char>(bytes[i])} << 8 * place);
  }
  return boost::locale::conv::utf_to_utf<char>(units);
}

std::string valid_utf8(std::string_view bytes) {
  namespace utf = boost::locale::utf;
  std::string text;
  for (const char* at = bytes.begin(); at != bytes.end();) {
    const char* next = at;
    const utf::code_point point = utf::utf_traits<char>::decode(next, bytes.end());
    const bool is_valid = point != utf::illegal && point != utf::incomplete;
    text += is_valid ? std::string_view(at, next) : kUnknownCharacter;
    at = is_valid ? next : at + 1;
  }
  return text;
}

/// Unmarked wide text shows by the zero bytes in its first character, which is ASCII in our
/// formats.
std::string as_utf8(std::string_view bytes) {
  if (bytes.size() >= 4 && bytes.substr(2, 2) == "\0\0"sv) {
    return utf8_from_wide<char32_t>(bytes, false);
  }
  if (bytes.size() >= 4 && bytes.starts_with("\0\0"sv))
    return utf8_from_wide<char32_t>(bytes, true);
  if (bytes.size() >= 2 && (bytes.starts_with("\xFF\xFE") || bytes[1] == '\0')) {
    return utf8_from_wide<char16_t>(bytes, false);
  }
  if (bytes.size() >= 2 && (bytes.starts_with("\xFE\xFF") || bytes[0] == '\0')) {
    return utf8_from_wide<char16_t>(bytes, true);
  }
  return valid_utf8(bytes);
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

std::string decoded_text(std::string_view bytes, const std::string& name) {
  constexpr std::string_view kByteOrderMark = "\uFEFF";
  constexpr std::string_view kDosEndOfFile = "\x1A";
  const std::string whole = as_utf8(bytes);
  std::string_view text = whole;
  if (text.find('\0') != std::string::npos || (text.empty() && !bytes.empty())) {
    throw InputError(name + " is not a text file");
  }
  while (text.starts_with(kByteOrderMark)) text.remove_prefix(kByteOrderMark.size());
  if (text.ends_with(kDosEndOfFile)) text.remove_suffix(1);
  return with_plain_line_ends(text);
}

std::string read_text_file(const std::filesystem::path& path) {
  std::string bytes(kMaxTextFileBytes + 1, '\0');
  std::ifstream file(path, std::ios::binary);
  file.read(bytes.data(), static_cast<std::streamsize>(bytes.size()));
  if (!file.is_open() || file.bad()) {
    throw InputError(
        fmt::format("cannot read {}: {}", path.string(), std::generic_category().message(errno)));
  }
  bytes.resize(file.gcount());
  if (bytes.size() > kMaxTextFileBytes) {
    throw InputError(fmt::format("{} is larger than the limit of {} MiB", path.string(),
                                 kMaxTextFileBytes >> 20));
  }
  return decoded_text(bytes, path.string());
}

}  // namespace utralab
