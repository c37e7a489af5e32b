// The settings of the radio and of the threads that serve it.
#pragma once

#include "common/control/radio_profile.h"
#include "common/control/role.h"
#include "common/control/settings.h"
#include "common/radio/core_driver.h"
#include "common/radio/uhd_radio.h"

namespace utralab {

Options radio_options();
Options runtime_options();

/// The one that radio.profile names.
RadioProfile radio_profile_from(const Settings& settings);

/// All but the antenna counts. Throws InputError if a real radio has no carrier or gain to
/// transmit with, or is given settings of the simulated one.
RadioConfig make_radio_config(const Settings& settings, const RadioProfile& profile, Role role);

/// For a radio that receives the downlink and never transmits. All but the antenna count.
RadioConfig make_listener_config(const Settings& settings, const RadioProfile& profile);

/// All but the lead and the length of the run.
DriverConfig make_driver_config(const Settings& settings);

}  // namespace utralab
