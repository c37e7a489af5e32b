// The settings of Release 7 MIMO and of the HS-DPCCH.
#pragma once

#include "common/control/settings/settings.h"
#include "common/phy/link_config.h"
#include "common/phy/transport/hsdpcch.h"

namespace utralab {

Options mimo_options();

/// Throws InputError for settings that do not go together.
HsdpcchConfig make_hsdpcch_config(const Settings& settings);
/// Throws InputError if the rest of the link cannot have the two streams that it asks for.
void check_dual_stream(const LinkConfig& config);

struct CqiCodeChoice {
  std::string_view name;
  HsdpcchFormat format;
  CqiType type;
};
CqiCodeChoice chosen_cqi_code(const Settings& settings);

}  // namespace utralab
