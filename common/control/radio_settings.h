// The settings of the radio and of the threads that serve it.
#pragma once

#include "common/control/option.h"

namespace utralab {

Options radio_options();
Options runtime_options();

}  // namespace utralab
