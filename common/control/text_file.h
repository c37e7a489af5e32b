// Reads the text files that users write, however their editor saved them.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace utralab {

inline constexpr std::size_t kMaxTextFileBytes = 64 * 1024;

/// Takes UTF-8 or UTF-16, with or without a byte order mark and with any line ends, and gives
/// UTF-8 with "\n". Throws InputError for a file that is unreadable, too large or not text.
std::string read_text_file(const std::filesystem::path& path);

/// Changes the ASCII letters only.
std::string lower_case(std::string_view text);

/// Without white space at either end.
std::string_view trimmed(std::string_view text);

/// A user's text in quotes, shortened and without control characters, for a message.
std::string in_quotes(std::string_view text);

}  // namespace utralab
