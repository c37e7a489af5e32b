// The one check of settings that are allowed, but have no effect or are likely a mistake.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "common/control/settings/settings.h"

namespace utralab {

/// Gathers over one run, or over the points of a campaign.
class SettingWarnings {
 public:
  void add(const SettingsInUse& run);

  /// A line for each cause, naming the settings that had no effect in any run that was given them.
  /// The options' own doubts follow, each once.
  std::vector<std::string> lines() const;
  /// To standard error.
  void print() const;

 private:
  std::map<std::string, std::string> idle_;  ///< The first cause, by key.
  std::set<std::string> effective_;
  std::vector<std::string> doubts_;
};

void warn_of_settings(const SettingsInUse& run);

/// For the reference, such as "programs, link; needs service=dch".
std::string describe_scope(const Scope& scope);

}  // namespace utralab
