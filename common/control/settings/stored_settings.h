// The settings in a stored result, as a configuration that repeats its run.
#pragma once

#include <map>
#include <string>

namespace utralab {

/// Of all JSON, CSV and HTML that we write. It rises only if a key goes or changes its meaning.
inline constexpr int kFormatVersion = 1;

/// Each value as text, by its key. `text` is a --json report, or the SigMF metadata of --record.
/// Throws InputError.
std::map<std::string, std::string> stored_settings_in(const std::string& text);

}  // namespace utralab
