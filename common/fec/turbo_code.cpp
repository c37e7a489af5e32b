#include "common/fec/turbo_code.h"

#include <fmt/format.h>

#include "common/base/error.h"

namespace utralab {

void check_turbo_block_size(std::size_t block_bits) {
  if (block_bits < kMinTurboBlockBits || block_bits > kMaxTurboBlockBits) {
    throw InputError(fmt::format("a turbo code block has {} to {} bits, not {}", kMinTurboBlockBits,
                                 kMaxTurboBlockBits, block_bits));
  }
}

void check_turbo_sizes(std::size_t block_bits, std::size_t systematic, std::size_t parity1,
                       std::size_t parity2) {
  check_turbo_block_size(block_bits);
  const std::size_t expected = block_bits + kTurboTailBitsPerStream;
  if (systematic != expected || parity1 != expected || parity2 != expected) {
    throw InputError(fmt::format("a turbo block of {} bits has streams of {}, not {}, {} and {}",
                                 block_bits, expected, systematic, parity1, parity2));
  }
}

}  // namespace utralab
