#include "common/base/text_encoding.h"

#include <boost/locale/encoding_utf.hpp>

#include "common/base/error.h"

namespace utralab {
namespace {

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

std::string decoded_text(const std::string& bytes, const std::string& name) {
  constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
  std::string text = as_utf8(bytes);
  if (text.find('\0') != std::string::npos) throw InputError(name + " is not a text file");
  if (text.starts_with(kByteOrderMark)) text.erase(0, kByteOrderMark.size());
  return with_plain_line_ends(text);
}

}  // namespace utralab
