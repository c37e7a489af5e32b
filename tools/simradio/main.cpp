// The module's entry. UHD loads it before main(), so it does nothing but register.
#include "tools/simradio/device/simulated_device.h"

namespace {

[[gnu::constructor]] void register_on_load() { utralab::register_simulated_device(); }

}  // namespace
