// The settings of the HS-DSCH of TR 25.848.
#pragma once

#include <string>
#include <vector>

#include "common/control/settings/settings.h"
#include "common/phy/link_config.h"

namespace utralab {

Options study_options();
/// "mcs1" to "mcs7", for hsdsch.fixed, after `names`.
std::vector<std::string> with_study_mcs_names(std::vector<std::string> names);

/// How many streams code re-use has.
int reused_streams_from(const Settings& settings);

/// If the settings select the study's channel, completes `config` for it: that includes the default
/// of the diversity scheme. Throws InputError for what does not go together.
void apply_study_settings(const Settings& settings, LinkConfig& config);

}  // namespace utralab
