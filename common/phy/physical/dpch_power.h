// The range of the DPCH's power, which both ends know. Powers are shares of the cell's.
#pragma once

#include <algorithm>

#include "common/base/units.h"
#include "common/phy/link_config.h"
#include "common/phy/physical/dedicated_channels.h"

namespace utralab {

struct DpchPowerLimits {
  explicit DpchPowerLimits(const LinkConfig& config)
      : first(config.cell.power.dpch), least(first), most(first) {
    if (config.service != Service::dch || !config.dch.power_control) return;
    least = 1e-4F;
    most = 1 - config.cell.power.cpich - config.cell.power.pccpch;
  }

  bool is_controlled() const { return least < most; }
  float after_command(float power, bool raise) const {
    return std::clamp(raise ? power * step : power / step, least, most);
  }

  float first;
  float least;
  float most;
  float step = power_from_db(kPowerStepDb);
};

}  // namespace utralab
