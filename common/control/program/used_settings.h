// The values that a run used, for the settings whose defaults depend on other settings.
#pragma once

#include "common/control/settings/link_settings.h"

namespace utralab {

/// Gives those settings what make_link_config() chooses. It is for the record, not for a run.
/// Settings that make no link come back as they are.
Settings with_link_defaults(const Settings& settings, Venue venue = Venue::radio);

}  // namespace utralab
