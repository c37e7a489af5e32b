// Text, however an editor saved it.
#pragma once

#include <string>

namespace utralab {

/// Takes UTF-8 or UTF-16, with or without a byte order mark and with any line ends, and gives
/// UTF-8 with "\n". Throws InputError, with `name`, for bytes that are not text.
std::string decoded_text(const std::string& bytes, const std::string& name);

}  // namespace utralab
