// The settings of utralab system.
#pragma once

#include "common/control/option.h"

namespace utralab {

Options system_options();

}  // namespace utralab
