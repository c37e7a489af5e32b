#pragma once

#include <memory>
#include <string>
#include <vector>

#include "common/control/settings/all_options.h"
#include "common/control/settings/link_settings.h"
#include "tools/linksim/offline_link.h"

namespace utralab {

using Assignments = std::vector<std::string>;

inline Assignments operator+(Assignments assignments, const std::string& more) {
  assignments.push_back(more);
  return assignments;
}

inline std::unique_ptr<OfflineLink> link_with(const Assignments& assignments) {
  Settings settings(all_options());
  for (const std::string& assignment : assignments) settings.assign(assignment);
  return std::make_unique<OfflineLink>(settings);
}

/// For settings that only the programs accept.
inline OfflineLink radio_link_with(const Assignments& assignments) {
  Settings settings(all_options());
  for (const std::string& assignment : assignments) settings.assign(assignment);
  return {make_link_config(settings), make_channel_settings(settings)};
}

inline SampleTime samples_in(double seconds) { return std::llround(seconds * kSampleRateHz); }

}  // namespace utralab
