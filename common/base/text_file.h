// Text files, however an editor saved them.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace utralab {

inline constexpr std::size_t kMaxTextFileBytes = 1024 * 1024;

/// Stands for each byte of a legacy code page, whose meaning cannot be known. That is harmless in a
/// comment; a reader refuses it in text that matters.
inline constexpr std::string_view kUnknownCharacter = "\uFFFD";

/// Takes UTF-8, UTF-16 or UTF-32, with or without a byte order mark and with any line ends, and
/// gives valid UTF-8 with "\n". Throws InputError, with `name`, for bytes that are not text.
std::string decoded_text(std::string_view bytes, const std::string& name);

/// Also throws InputError for a file that is unreadable or too large.
std::string read_text_file(const std::filesystem::path& path);

}  // namespace utralab
