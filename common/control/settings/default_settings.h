// Defaults that other settings change, and values that only repeat a default.
#pragma once

#include <string_view>

#include "common/control/settings/settings.h"

namespace utralab {

/// Sets cell.antennas, ue.antennas and ue.receiver where the user has not, and another setting
/// calls for a value other than their usual default.
Settings with_implied_defaults(Settings settings);

/// Whether `key` was given a value other than its default. A setting that does not apply to a run
/// is refused only then, so that a report's settings can serve as a configuration.
bool is_changed(const Settings& settings, std::string_view key);

}  // namespace utralab
