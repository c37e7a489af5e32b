// The UHD device `type=utrasim`. UHD's own simulator has taken `type=sim`.
#pragma once

namespace utralab {

/// Makes the device known to UHD. The module calls it as it loads; further calls do nothing.
void register_simulated_device();

}  // namespace utralab
