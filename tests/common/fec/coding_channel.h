// Random blocks and a Gaussian channel, for the tests of the codes.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "common/base/bits.h"
#include "common/base/random.h"
#include "common/fec/turbo_code.h"

namespace utralab {

inline std::vector<Bit> random_block(Random& random, int size) {
  std::vector<Bit> bits(size);
  for (Bit& bit : bits) bit = random.next() & 1;
  return bits;
}

/// BPSK at `es_n0_db`. The soft bits are the true ones times `scale`.
inline std::vector<SoftBit> send_through_noise(std::span<const Bit> bits, double es_n0_db,
                                               Random& random, double scale = 1) {
  const double es_n0 = power_from_db(es_n0_db);
  const double gain = 4 * es_n0 * kSoftUnitsPerNat * scale;
  const double noise_rms = 1 / std::sqrt(es_n0);
  std::vector<SoftBit> soft(bits.size());
  Complex noise;
  for (std::size_t i = 0; i < bits.size(); ++i) {
    if (i % 2 == 0) noise = random.complex_normal();
    const double level =
        bit_level(bits[i]) + noise_rms * (i % 2 == 0 ? noise.real() : noise.imag());
    soft[i] = static_cast<SoftBit>(std::lrint(std::clamp(gain * level, -32768.0, 32767.0)));
  }
  return soft;
}

constexpr SoftBit full_scale(Bit bit) { return bit != 0 ? INT16_MIN : INT16_MAX; }

/// The three streams that lie one after another in `values`.
template <class T>
TurboStreams<T> thirds_of(std::vector<T>& values) {
  const std::size_t size = values.size() / 3;
  return {{&values[0], size}, {&values[size], size}, {&values[2 * size], size}};
}

}  // namespace utralab
