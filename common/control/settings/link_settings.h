// The settings that both ends of the link share.
#pragma once

#include "common/control/settings/settings.h"
#include "common/phy/link_config.h"

namespace utralab {

inline constexpr double kSamplesPerMicrosecond = kSampleRateHz / 1e6;

Options link_options();

/// All but the scheme and the delay, which depend on other settings.
DiversityConfig make_diversity_config(const Settings& settings);

/// Only the link simulator has the link.* options and ideal verification.
enum class Venue { radio, simulator };

/// Fills in the defaults that depend on other settings. Throws InputError where settings conflict.
LinkConfig make_link_config(const Settings& given, Venue venue = Venue::radio);

}  // namespace utralab
