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

/// The `study.*` keys that need no link: those of the formats, HARQ and link adaptation.
StudyConfig make_study_config(const Settings& settings);

/// If the settings select the study's channel, completes `config` for it: that includes the
/// defaults of the diversity scheme and of the UE. Throws InputError for what does not go together.
void apply_study_settings(const Settings& settings, LinkConfig& config);

}  // namespace utralab
