// One turbo block at any rate from 1/3 up, interleaved at random, to judge a receiver's soft bits.
#pragma once

#include <vector>

#include "common/base/random.h"
#include "common/fec/turbo_decoder.h"
#include "common/fec/turbo_encoder.h"

namespace utralab {

std::vector<Bit> random_block(Random& random, int bits);

class PuncturedTurboCode {
 public:
  PuncturedTurboCode(int sent_bits, double rate);

  int block_bits() const { return block_bits_; }
  std::vector<Bit> encode(std::span<const Bit> block);
  std::vector<Bit> decode(std::span<const SoftBit> soft);

 private:
  int block_bits_;
  int stream_bits_;
  std::vector<int> places_;  ///< Of each bit that is sent, in the three streams end to end.
  TurboEncoder encoder_;
  TurboDecoder decoder_;
};

}  // namespace utralab
