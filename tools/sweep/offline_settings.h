// The values that the simulators use for unset settings. They are for the record, not for a run.
#pragma once

#include "common/control/settings/settings.h"

namespace utralab {

/// With the channel model's own speed. It reads no file.
Settings with_channel_defaults(Settings settings);

/// That, and with_link_defaults().
Settings with_offline_defaults(const Settings& settings);

/// All of those, with_system_defaults(), and the layout's. Throws InputError for a bad system.
Settings with_network_defaults(const Settings& settings);

}  // namespace utralab
