// The settings of the radio and of the threads that serve it.
#pragma once

#include "common/control/role.h"
#include "common/control/settings/radio_profile.h"
#include "common/control/settings/settings.h"
#include "common/radio/driver/core_driver.h"
#include "common/radio/usrp/uhd_radio.h"

namespace utralab {

Options radio_options();
Options runtime_options();

int helper_threads_from(const Settings& settings);

/// The Node B's radio is the emulator.
bool uses_wire(const Settings& settings);

/// For a command that runs both ends on the simulated radio. It sets radio.pose, and those shared
/// settings that the profile needs and the user has left unset.
Settings posed_link_settings(Settings settings);

/// Throws InputError unless the user has chosen this end's transmit carrier and gain.
void require_transmit_settings(const Settings& settings, Role role);
/// Throws InputError if the profile's lead would change a default that the other end relies on.
void require_shared_delay(const Settings& settings, const RadioProfile& profile);

/// All but the antenna counts, for the `profile` that radio_profile_from() gave. It makes the two
/// checks above, the first only for a real radio, which also refuses the simulated one's settings.
RadioConfig make_radio_config(const Settings& settings, const RadioProfile& profile, Role role);

/// For a radio that receives as `role` does, and never transmits. All but the antenna count.
RadioConfig make_listener_config(const Settings& settings, const RadioProfile& profile,
                                 Role role = Role::ue);

/// For a radio that receives its own transmit carrier. All but the antenna counts.
RadioConfig make_loopback_config(const Settings& settings, const RadioProfile& profile, Role role);

/// All but the lead and the length of the run.
DriverConfig make_driver_config(const Settings& settings);

}  // namespace utralab
