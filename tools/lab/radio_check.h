// Judges settings and a radio as one end of the link would meet them. Nothing is transmitted.
#pragma once

#include <optional>

#include "common/control/role.h"
#include "common/control/settings/radio_profile.h"
#include "common/phy/link_config.h"
#include "tools/lab/finding.h"

namespace utralab {

/// Adds to `findings`. Returns what to open the radio with, or nothing if it could not serve. That
/// leaves the transmitter alone unless the end could start with these settings.
std::optional<RadioConfig> check_radio_settings(const Settings& settings, const LinkConfig& link,
                                                const RadioProfile& profile, Role role,
                                                Findings& findings);

struct RadioTrial {
  Findings findings;
  std::optional<double> round_trip_us;  ///< The median.
  std::optional<double> driver_cpus;    ///< What UHD took to receive, and would take to send.
};

/// Brings the radio up, listens for 0.2 s, and then measures its round trip for as long.
RadioTrial check_radio(const RadioConfig& config, int lead_samples);

}  // namespace utralab
