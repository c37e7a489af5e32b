// The emulator's configuration, from the settings.
#pragma once

#include "common/control/settings/settings.h"
#include "tools/emulator/emulator.h"

namespace utralab {

/// For the device of radio.profile. Throws InputError unless the emulator can be that, with these
/// settings.
emulator::EmulatorConfig emulator_config_from(Settings settings);

/// Of what would keep UHD from using the emulator on this host.
void warn_of_emulator_host();

}  // namespace utralab
