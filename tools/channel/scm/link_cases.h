// The link-level Cases I to IV (TR 25.996 clause 2, Table 2-1).
#pragma once

#include "common/base/random.h"
#include "tools/channel/scm/drop.h"
#include "tools/channel/scm/spatial_settings.h"

namespace utralab {

/// Cases count from 1. Each path's rays lie one in each of 64 equally likely slices of its two
/// spectra, so the mean over drops is exact and a single drop comes close.
Drop draw_link_case(int number, const SpatialSettings& settings, Random& random);

/// The angle of departure that belongs to the spread at the Node B.
inline double link_case_bearing_deg(const SpatialSettings& settings) {
  return settings.nodeb_spread_deg == 2 ? 50 : 20;
}

}  // namespace utralab
