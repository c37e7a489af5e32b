#include "common/phy/transport/bch.h"

#include <algorithm>
#include <array>

#include "common/fec/block_interleaver.h"
#include "common/fec/crc.h"

namespace utralab {
namespace {

constexpr int kBchCrcBits = 16;

/// Element n is the coded bit that is sent n-th.
constexpr auto kBchOrder = [] {
  const auto over_tti = first_interleaver<kBchCodedBits, 2>();
  const auto in_frame = second_interleaver<kBchFrameBits>();
  std::array<int, kBchCodedBits> order{};
  for (int n = 0; n < kBchCodedBits; ++n) {
    order[n] = over_tti[n / kBchFrameBits * kBchFrameBits + in_frame[n % kBchFrameBits]];
  }
  return order;
}();

}  // namespace

void encode_bch(std::span<const Bit, kBchBlockBits> block, std::span<Bit, kBchCodedBits> out) {
  std::array<Bit, kBchBlockBits + kBchCrcBits> with_crc{};
  std::ranges::copy(block, with_crc.begin());
  attach_crc(with_crc, kBchCrcBits);
  std::array<Bit, kBchCodedBits> coded{};
  convolutional_encode(ConvolutionalRate::half, with_crc, coded);
  for (int n = 0; n < kBchCodedBits; ++n) out[n] = coded[kBchOrder[n]];
}

bool BchDecoder::decode(std::span<const SoftBit, kBchCodedBits> soft,
                        std::span<Bit, kBchBlockBits> block) {
  std::array<SoftBit, kBchCodedBits> coded{};
  for (int n = 0; n < kBchCodedBits; ++n) coded[kBchOrder[n]] = soft[n];
  std::array<Bit, kBchBlockBits + kBchCrcBits> with_crc{};
  viterbi_.decode(ConvolutionalRate::half, coded, with_crc);
  if (!crc_matches(with_crc, kBchCrcBits) || std::ranges::count(with_crc, 1) == 0) return false;
  std::copy_n(with_crc.begin(), kBchBlockBits, block.begin());
  return true;
}

}  // namespace utralab
