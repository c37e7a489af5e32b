// Correlation between the fading of a Node B's antennas (TR 25.869, channel model for correlated
// antennas).
#pragma once

#include <array>

#include "common/base/signal.h"
#include "tools/channel/channel_settings.h"

namespace utralab {

using AntennaMatrix = std::array<std::array<Complex, kMaxAntennas>, kMaxAntennas>;

/// A matrix A, [row][column], that turns independent unit-power gains w into unit-power gains
/// h = A w whose E[h hᴴ] is the chosen correlation. `subarray` splits the antennas in two halves.
AntennaMatrix correlation_root(AntennaCorrelation correlation, int antennas);

}  // namespace utralab
