// The rate 1/3 turbo encoder, TS 25.212 4.2.3.2.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "common/base/bits.h"
#include "common/fec/recent_sizes.h"
#include "common/fec/turbo_code.h"

namespace utralab {

/// Never allocates. It keeps the interleavers of the last few block sizes.
class TurboEncoder {
 public:
  /// Throws InputError unless `block` has 40 to 5114 bits and each stream four more. `block` may
  /// be the start of `out.systematic`.
  void encode(std::span<const Bit> block, TurboStreams<Bit> out, ExtraParity<Bit> extra = {});

  /// Encodes `count` blocks of one size, which follow each other in `blocks` and in each stream.
  /// That is several times faster than one by one. `blocks` must not overlap a stream.
  void encode_blocks(int count, std::span<const Bit> blocks, TurboStreams<Bit> out,
                     ExtraParity<Bit> extra = {});

 private:
  struct Interleaver {
    void set_block_size(int bits);

    int block_bits = 0;
    std::array<std::uint16_t, kMaxTurboBlockBits> source_index{};
  };

  RecentSizes<Interleaver> interleavers_;
};

}  // namespace utralab
