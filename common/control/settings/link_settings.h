// The settings that both ends of the link share.
#pragma once

#include "common/control/settings/settings.h"
#include "common/phy/link_config.h"

namespace utralab {

Options link_options();

/// Only the link simulator has the link.* options and ideal verification.
enum class Venue { radio, simulator };

/// Fills in the defaults that depend on other settings. Throws InputError where settings conflict.
LinkConfig make_link_config(const Settings& given, Venue venue = Venue::radio);

}  // namespace utralab
