// The HS-DSCH coding chain, from the CRC to the physical channel bits (TS 25.212 4.5).
#pragma once

#include <array>
#include <span>
#include <vector>

#include "common/fec/turbo_encoder.h"
#include "common/phy/transport/hsdsch_format.h"
#include "common/phy/transport/hsdsch_interleaver.h"
#include "common/phy/transport/hsdsch_scrambler.h"

namespace utralab {

/// Only the constructor allocates.
class HsdschEncoder {
 public:
  explicit HsdschEncoder(HsdschCapacity capacity = {});

  /// `soft_buffer_bits` is the N_IR of the HARQ process. `out` gets format.channel_bits(), in
  /// the order of hsdsch_interleaver.h. Throws std::invalid_argument unless is_codable() holds, and
  /// the capacity and both spans are large enough.
  void encode(const HsdschFormat& format, int soft_buffer_bits, std::span<const Bit> block,
              std::span<Bit> out);

 private:
  void turbo_encode(const HsdschLayout& layout);

  HsdschCapacity capacity_;
  HsdschScrambler scrambler_;
  TurboEncoder turbo_;
  HsdschInterleaver interleaver_;
  std::vector<Bit> code_block_bits_;
  std::array<std::vector<Bit>, HsdschLayout::kStreams> streams_;
  std::vector<Bit> buffered_;
  std::vector<Bit> selected_;
};

}  // namespace utralab
