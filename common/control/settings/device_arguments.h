// UHD's device arguments. UHD passes over one that it does not know, without a word.
#pragma once

#include "common/control/settings/radio_profile.h"

namespace utralab {

/// Reads "key=value,key=value". `source` names them in a refusal.
DeviceArgs parse_device_args(const std::string& text, const std::string& source);

/// Names each of radio.args that the radio will not act on.
std::vector<std::string> doubts_of_device_arguments(const SettingsInUse& run);

}  // namespace utralab
