#include "ue/cell/port_links.h"

namespace utralab {

WeightMatrix port_gram(const ChannelPaths& channel, int ports, int antennas) {
  WeightMatrix gram{};
  for (int m = 0; m < channel.size; ++m) {
    for (int antenna = 0; antenna < antennas; ++antenna) {
      const Complex* gains = &channel.modes[m][link_index(ports, antenna, 0)];
      for (int row = 0; row < ports; ++row) {
        for (int column = 0; column < ports; ++column) {
          gram[row][column] += std::conj(gains[row]) * gains[column];
        }
      }
    }
  }
  return gram;
}

}  // namespace utralab
