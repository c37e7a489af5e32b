// The settings of the simulated radio. They reach it as device arguments of the same names.
#pragma once

#include "common/control/settings/option.h"

namespace utralab {

Options channel_options();
Options sim_options();
Options emulator_options();

}  // namespace utralab
