// The downlink's channel as links, one from each of the cell's ports to each of the UE's antennas.
#pragma once

#include "common/phy/estimation/path_set.h"
#include "common/phy/physical/antenna_ports.h"

namespace utralab {

/// The link from a port to a receive antenna, as ChannelPaths numbers them.
constexpr int link_index(int ports, int antenna, int port) { return antenna * ports + port; }

/// The sum of conj(h[row]) h[column] over the paths and the antennas.
WeightMatrix port_gram(const ChannelPaths& channel, int ports, int antennas);

}  // namespace utralab
