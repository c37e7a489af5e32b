// The flags that commands share.
#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "common/base/air_time.h"
#include "common/base/output_file.h"
#include "common/control/program/command_line.h"
#include "common/control/settings/settings.h"

namespace utralab {

/// --config, --set, --seed, --seconds and --json, and then `more`.
std::vector<Flag> common_flags(const std::vector<Flag>& more = {});

Flag force_flag();

/// --record and --force.
std::vector<Flag> recording_flags();

/// `Value` is the alternative of SettingValue that `type` gives. Throws InputError.
template <class Value>
std::optional<Value> typed_flag(const Arguments& arguments, const char* flag,
                                const OptionType& type) {
  const std::optional<std::string> text = arguments.value(flag);
  if (!text) return std::nullopt;
  return std::get<Value>(parse_value(flag, type, *text));
}

/// From --config, --set and --seed, in that order.
Settings settings_from(const Arguments& arguments);

/// From --seconds, to the nearest sample.
std::optional<SampleTime> run_samples_from(const Arguments& arguments);

/// From --force. It protects the files of --config, and the profiles that `settings` name.
OutputGuard output_guard_from(const Arguments& arguments, const Settings& settings);
void protect_profiles(OutputGuard& guard, const Settings& settings);

/// Where a finished result goes. That is the path claimed for it, or without --force a numbered one
/// beside it, with a warning, if something else has written there in the meantime.
std::filesystem::path place_for_result(const Arguments& arguments,
                                       const std::filesystem::path& claimed);

/// From --record.
std::optional<std::filesystem::path> recording_folder_from(const Arguments& arguments);

}  // namespace utralab
