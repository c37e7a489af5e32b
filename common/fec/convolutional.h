// The convolutional codes of constraint length 9, TS 25.212 4.2.3.1, and their decoder.
#pragma once

#include <span>
#include <vector>

#include "common/base/bits.h"
#include "common/fec/viterbi_trellis.h"

namespace utralab {

enum class ConvolutionalRate { half, third };

inline constexpr int kConvolutionalTailBits = 8;
inline constexpr int kMaxConvolutionalBlockBits = 504;

constexpr int coded_bits_per_bit(ConvolutionalRate rate) {
  return rate == ConvolutionalRate::half ? 2 : 3;
}

/// The length of the code word of a block, tail included.
constexpr int convolutional_coded_bits(ConvolutionalRate rate, int block_bits) {
  return coded_bits_per_bit(rate) * (block_bits + kConvolutionalTailBits);
}

/// Adds the tail itself. Throws InputError unless `out` has convolutional_coded_bits().
void convolutional_encode(ConvolutionalRate rate, std::span<const Bit> in, std::span<Bit> out);

/// Finds the most likely block. The result is the same on every instruction set.
class ViterbiDecoder {
 public:
  explicit ViterbiDecoder(int max_bits = kMaxConvolutionalBlockBits);

  /// `out` is the block without its tail. Throws InputError if it is longer than `max_bits`, or
  /// unless `soft` has convolutional_coded_bits(). Soft bits are clamped to 64 nats.
  void decode(ConvolutionalRate rate, std::span<const SoftBit> soft, std::span<Bit> out);

 private:
  std::vector<ViterbiDecisions> decisions_;
};

}  // namespace utralab
