// All that utralab-nodeb and utralab-ue share: their flags, and the control thread.
#pragma once

#include "common/control/command_line.h"
#include "common/control/station.h"

namespace utralab {

Command end_command(Role role, const CoreFactory& make_core);

}  // namespace utralab
