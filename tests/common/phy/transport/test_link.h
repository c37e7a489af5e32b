// Random bits, and a white noise channel to send them through.
#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "common/base/random.h"
#include "common/phy/transport/hsdsch_decoder.h"
#include "common/phy/transport/hsdsch_encoder.h"

namespace utralab::test_link {

inline std::vector<Bit> random_bits(Random& random, int count) {
  std::vector<Bit> bits(count);
  for (Bit& bit : bits) bit = random.next() & 1;
  return bits;
}

inline std::vector<SoftBit> without_noise(std::span<const Bit> bits, int size = 64) {
  std::vector<SoftBit> soft;
  for (const Bit bit : bits) soft.push_back(static_cast<SoftBit>(bit != 0 ? -size : size));
  return soft;
}

inline std::vector<SoftBit> through_noise(Random& random, Modulation modulation,
                                          std::span<const Bit> bits, float es_n0_db) {
  const int symbols = static_cast<int>(bits.size()) / bits_per_symbol(modulation);
  const float gain = power_from_db(es_n0_db);
  SignalBuffer buffer(1, symbols);
  const Signal signal = buffer[0];
  modulate(modulation, bits, signal);
  for (int n = 0; n < symbols; ++n) {
    signal.set(n, gain * signal[n] + std::sqrt(gain) * random.complex_normal());
  }
  std::vector<SoftBit> soft(bits.size());
  demodulate(modulation, signal, std::vector<float>(symbols, gain), soft);
  return soft;
}

/// One HARQ process from end to end.
struct HarqLink {
  void start_block(int block_bits) {
    block = random_bits(random, block_bits);
    buffer.clear();
  }

  /// Whether the block has now arrived, right in every bit.
  bool transmit(const HsdschFormat& format, int soft_buffer_bits, float es_n0_db) {
    std::vector<Bit> coded(format.channel_bits());
    encoder.encode(format, soft_buffer_bits, block, coded);
    std::vector<Bit> decoded(block.size());
    return decoder.decode(format, soft_buffer_bits,
                          through_noise(random, format.modulation, coded, es_n0_db), buffer,
                          decoded) &&
           decoded == block;
  }

  Random random{1};
  HsdschEncoder encoder;
  HsdschDecoder decoder;
  SoftBuffer buffer;
  std::vector<Bit> block;
};

}  // namespace utralab::test_link
