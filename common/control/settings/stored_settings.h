// The settings in a stored result, as a configuration that repeats its run.
#pragma once

#include <filesystem>
#include <string>

#include "common/control/settings/settings.h"

namespace utralab {

/// `text` is a --json report, or the SigMF metadata of --record, from the file `path`. Throws
/// InputError.
void take_stored_settings(const std::string& text, const std::filesystem::path& path,
                          Settings& settings);

}  // namespace utralab
