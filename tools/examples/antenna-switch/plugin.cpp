// Makes the scheme a value of txdiv.scheme in every utralab program.
#include "common/feedback/plugin.h"

#include "antenna_switch.h"

UTRALAB_SCHEME_PLUGIN([] { return std::vector{antenna_switch_scheme()}; });
