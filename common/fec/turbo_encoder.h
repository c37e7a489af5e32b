// The rate 1/3 turbo encoder, TS 25.212 4.2.3.2.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "common/base/bits.h"
#include "common/fec/turbo_code.h"

namespace utralab {

/// Never allocates. It keeps the interleaver of the last block size.
class TurboEncoder {
 public:
  /// Throws InputError unless `block` has 40 to 5114 bits and each stream four more. `block` may
  /// be the start of `out.systematic`.
  void encode(std::span<const Bit> block, TurboStreams<Bit> out, ExtraParity<Bit> extra = {});

 private:
  std::size_t block_bits_ = 0;
  std::array<std::uint16_t, kMaxTurboBlockBits> source_index_{};
};

}  // namespace utralab
