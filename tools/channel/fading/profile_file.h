// Reads a user's power delay profile.
#pragma once

#include <filesystem>
#include <vector>

#include "tools/channel/fading/delay_profile.h"

namespace utralab {

inline constexpr int kMaxProfilePaths = 64;

/// A .toml file has the lists delay_ns and power_db. Any other is CSV with those two columns, in
/// that order unless a header names them. The paths come in order of delay. Throws InputError.
std::vector<ProfilePath> read_profile_file(const std::filesystem::path& path);

}  // namespace utralab
