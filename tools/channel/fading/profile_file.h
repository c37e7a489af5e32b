// Reads a user's power delay profile.
#pragma once

#include <filesystem>
#include <vector>

#include "common/control/settings/tap_table.h"
#include "tools/channel/fading/delay_profile.h"

namespace utralab {

inline constexpr int kMaxProfilePaths = kMaxTaps;

/// The taps of read_tap_table(), whose doubts are for the programs to print. Throws InputError.
std::vector<ProfilePath> read_profile_file(const std::filesystem::path& path);

}  // namespace utralab
