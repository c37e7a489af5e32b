// Loads the user's own transmit diversity schemes.
#pragma once

namespace utralab {

/// Registers the schemes of each library in UTRALAB_PLUGINS, a list of paths with colons between.
/// It is no setting, so that a configuration from someone else cannot run code. Throws InputError.
void load_plugins();

}  // namespace utralab
