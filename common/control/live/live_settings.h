// The settings that can change while the link runs, and whether a given change can be made.
#pragma once

#include <array>
#include <string>

#include "common/control/live/control_target.h"
#include "common/phy/link_config.h"

namespace utralab {

inline constexpr std::array<const char*, 3> kLiveCoreKeys{"txdiv.scheme", "txdiv.delay_slots",
                                                          "txdiv.feedback_error_rate"};
/// The radio must offer these as controls, which only the simulated one does.
inline constexpr std::array<const char*, 3> kLiveRadioKeys{
    "channel.speed_kmh", "channel.geometry_db", "channel.bearing_deg"};

/// Why this link cannot change its scheme or its delay. Empty if it can.
std::string why_loop_is_fixed(const LinkConfig& link);

struct ChangedSettings {
  Settings settings;
  LinkConfig link;
};

/// `link` is the one that runs, and that `settings` began. Throws InputError with the cause.
ChangedSettings settings_after(const ChangeRequest& request, Settings settings, LinkConfig link);

}  // namespace utralab
