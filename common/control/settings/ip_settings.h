// The settings of IP over the link.
#pragma once

#include "common/control/role.h"
#include "common/control/settings/settings.h"
#include "common/net/tun_device.h"

namespace utralab {

Options ip_options();

/// The device of the Node B, or of the UE with this index. Throws InputError.
TunConfig make_tun_config(const Settings& settings, Role role, int ue);

/// For programs on one host. Throws InputError if two would share a network namespace, where the
/// kernel would pass their packets on directly.
void require_separate_namespaces(const Settings& settings);

}  // namespace utralab
