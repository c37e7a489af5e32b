// The Shannon capacity of a link at one instant, as a bound for what any scheme can carry.
#pragma once

#include "tools/channel/propagation.h"

namespace utralab {

/// In bit/s over 3.84 MHz, at a sample of the receiver. The transmitter knows the channel, and
/// spreads its full power over frequency and antennas by water-filling.
double capacity_bps(const Propagation& propagation, SampleTime sample);

}  // namespace utralab
