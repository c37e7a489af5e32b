// The statistics by which a drop is calibrated (TR 25.996 clause 3.8). They leave out the antennas.
#pragma once

#include <vector>

#include "tools/channel/scm/drop.h"

namespace utralab {

/// Power-weighted RMS.
double delay_spread_s(const Drop& drop);

/// Power-weighted RMS about the mean, of &Ray::nodeb_deg or &Ray::ue_deg taken from -180 to 180.
double angle_spread_deg(const Drop& drop, double Ray::*angle);

/// The least angle_spread_deg() over all places at which the circle can be cut.
double circular_spread_deg(const Drop& drop, double Ray::*angle);

/// The powers of the paths, once those within a chip of a group's first are joined.
std::vector<double> resolvable_powers(const Drop& drop);

}  // namespace utralab
