// The settings of utralab system.
#pragma once

#include "common/control/settings/option.h"

namespace utralab {

Options system_options();

}  // namespace utralab
