// The flags that commands share.
#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "common/base/air_time.h"
#include "common/control/program/command_line.h"
#include "common/control/settings/settings.h"

namespace utralab {

/// --config, --set, --seed, --seconds and --json, and then `more`.
std::vector<Flag> common_flags(const std::vector<Flag>& more = {});

/// --record and --force.
std::vector<Flag> recording_flags();

/// From --config, --set and --seed, in that order.
Settings settings_from(const Arguments& arguments);

/// From --seconds, to the nearest sample.
std::optional<SampleTime> run_samples_from(const Arguments& arguments);

/// From --record.
std::optional<std::filesystem::path> recording_folder_from(const Arguments& arguments);

}  // namespace utralab
