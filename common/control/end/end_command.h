// All that utralab-nodeb and utralab-ue share: their flags, and the control thread.
#pragma once

#include "common/control/end/station.h"
#include "common/control/program/command_line.h"

namespace utralab {

Command end_command(Role role, const CoreFactory& make_core);

}  // namespace utralab
