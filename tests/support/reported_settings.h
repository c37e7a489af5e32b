// Settings as a user gives them, and as they come back from a report.
#pragma once

#include <initializer_list>
#include <string_view>

#include "common/control/settings/all_options.h"
#include "common/control/settings/settings.h"

namespace utralab {

inline Settings settings_given(std::initializer_list<std::string_view> assignments) {
  Settings settings(all_options());
  for (const std::string_view assignment : assignments) settings.assign(assignment);
  return settings;
}

/// Every value is now given, the defaults too.
inline Settings as_reported(const Settings& settings) {
  Settings copy(all_options());
  for (const auto& [key, value] : settings.entries()) copy.set(key, setting_text(value));
  return copy;
}

}  // namespace utralab
