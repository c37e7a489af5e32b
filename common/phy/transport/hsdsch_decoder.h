// The inverse of the HS-DSCH coding chain (TS 25.212 4.5), with HARQ soft combining.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "common/fec/turbo_decoder.h"
#include "common/phy/transport/hsdsch_format.h"
#include "common/phy/transport/hsdsch_interleaver.h"
#include "common/phy/transport/hsdsch_scrambler.h"

namespace utralab {

/// The virtual IR buffer of one HARQ process.
class SoftBuffer {
 public:
  /// `capacity_bits` is the largest N_IR that it will serve.
  explicit SoftBuffer(int capacity_bits = kUnlimitedSoftBufferBits);

  /// Call it before the first transmission of each block. It takes no time.
  void clear() { block_bits_ = 0; }
  /// For a caller that has combined the systematic symbols itself, and passes their total next.
  void clear_systematic();
  bool empty() const { return block_bits_ == 0; }
  int capacity_bits() const { return static_cast<int>(sums_.size()); }

 private:
  friend class HsdschDecoder;

  /// The sums so far, or zeros if they were of another block size or N_IR.
  std::span<SoftBit> sums_for(int block_bits, int buffer_bits);

  std::vector<SoftBit> sums_;
  int block_bits_ = 0;
  int buffer_bits_ = 0;
};

/// Only the constructor allocates. One decoder serves any number of HARQ processes in turn.
class HsdschDecoder {
 public:
  explicit HsdschDecoder(HsdschCapacity capacity = {});

  /// Adds a transmission of format.channel_bits(), in the encoder's order, to `buffer`, decodes the
  /// sum and tells whether the CRC holds. Only then is `block` written. A retransmission may change
  /// anything but the block size. A format that is not codable, as a false HS-SCCH may give, just
  /// fails. Throws std::invalid_argument if a span, the buffer or the capacity is too small.
  bool decode(const HsdschFormat& format, int soft_buffer_bits, std::span<const SoftBit> soft,
              SoftBuffer& buffer, std::span<Bit> block, int max_iterations = 8);

  /// Of the last block that passed, in the order attached, first bit highest.
  std::uint32_t crc() const { return crc_; }

 private:
  void combine(const HsdschLayout& layout, std::span<const SoftBit> soft, std::span<SoftBit> sums);
  /// Takes the signs of the systematic bits as they are. False if some are too weak for that.
  bool decide_undecoded(const CodeBlocks& code_blocks, std::span<const SoftBit> sums);
  /// False if it gave up before the last code block.
  bool turbo_decode(const HsdschLayout& layout, std::span<const SoftBit> sums, int max_iterations);

  HsdschCapacity capacity_;
  HsdschInterleaver interleaver_;
  TurboDecoder turbo_;
  HsdschScrambler scrambler_;
  std::vector<SoftBit> selected_;
  std::array<std::vector<SoftBit>, 2> parities_;  ///< Of one code block.
  std::vector<Bit> code_block_bits_;
  std::uint32_t crc_ = 0;
};

}  // namespace utralab
