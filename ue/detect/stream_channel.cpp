#include "ue/detect/stream_channel.h"

#include <cmath>

namespace utralab {

StreamBeams antenna_beams(int streams, float code_power, const StreamAmplitudes& amplitudes) {
  StreamBeams beams{.streams = streams};
  for (int stream = 0; stream < streams; ++stream) {
    Weights& weights = beams.weights[stream];
    weights[stream] = std::sqrt(code_power) * amplitudes[stream];
    if (streams > 2) weights = ports_from_antennas(weights);
  }
  return beams;
}

StreamChannel stream_channel(const WeightMatrix& gain, int ports, int spreading_factor,
                             const StreamBeams& beams) {
  StreamChannel channel{.streams = beams.streams, .ports = ports};
  float size = 0;
  for (int row = 0; row < beams.streams; ++row) {
    Weights heard{};
    for (int port = 0; port < ports; ++port) {
      channel.matching[row][port] =
          static_cast<float>(spreading_factor) * std::conj(beams.weights[row][port]);
      for (int sent = 0; sent < ports; ++sent) {
        heard[sent] += channel.matching[row][port] * gain[port][sent];
      }
    }
    for (int column = 0; column < beams.streams; ++column) {
      for (int sent = 0; sent < ports; ++sent) {
        channel.gram[row][column] += heard[sent] * beams.weights[column][sent];
      }
      size += power_of(channel.gram[row][column]);
    }
  }
  return std::isfinite(size) ? channel : StreamChannel{.streams = beams.streams, .ports = ports};
}

}  // namespace utralab
