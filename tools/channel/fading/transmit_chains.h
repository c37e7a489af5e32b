// The fixed random phase that each transmit chain adds, unless the Node B is calibrated.
#pragma once

#include <array>
#include <cstdint>

#include "common/base/random.h"
#include "common/base/signal.h"
#include "tools/channel/channel_settings.h"

namespace utralab {

inline std::array<Complex, kMaxAntennas> transmit_chain_phases(const ChannelSettings& settings,
                                                               Direction direction,
                                                               std::uint32_t transmitter_id) {
  if (settings.calibrated && direction == Direction::downlink) return {1, 1, 1, 1};
  Random random(settings.seed,
                direction == Direction::downlink ? "downlink chains" : "uplink chains",
                transmitter_id);
  std::array<Complex, kMaxAntennas> phases;
  for (Complex& phase : phases) phase = Complex(std::polar(1.0, kTwoPi * random.uniform()));
  return phases;
}

}  // namespace utralab
