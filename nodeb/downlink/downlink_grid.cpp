#include "nodeb/downlink/downlink_grid.h"

#include <cmath>

#include "common/dsp/kernels.h"

namespace utralab {

void DownlinkGrid::add(const GridChannel& channel, std::span<const Complex> symbols, float power,
                       const Precoding& precoding) {
  const int count = static_cast<int>(symbols.size());
  for (int port = 0; port < ports.channels; ++port) {
    const Complex weight = std::sqrt(power) * precoding.weights[port];
    if (weight == Complex()) continue;
    for (int n = 0; n < count; ++n) {
      const bool coded = precoding.sttd && port == 1;
      channel.add(ports[port], n,
                  weight * (coded ? sttd_second_port(n, symbols[n ^ 1]) : symbols[n]));
    }
  }
  for (const Complex symbol : symbols) {
    used_power += power * power_of(symbol) / static_cast<float>(count);
  }
}

void DownlinkGrid::add_scaled(int port, ConstSignal symbols, Complex weight) const {
  if (weight == Complex{}) return;
  const std::array<ConstSignal, 2> terms{symbols, ports[port]};
  const std::array<Complex, 2> weights{weight, 1};
  mix(terms, weights, ports.select(port, 1));
}

}  // namespace utralab
