#include "common/phy/transport/uplink_dch.h"

#include <algorithm>

#include "common/fec/block_interleaver.h"
#include "common/fec/crc.h"
#include "common/fec/rate_matching.h"

namespace utralab {
namespace {

constexpr int kUplinkCrcBits = 16;
constexpr int kUplinkCodeBlockBits = dpdch::kBlockBits + kUplinkCrcBits;
constexpr int kUplinkStreamBits = kUplinkCodeBlockBits + kTurboTailBitsPerStream;

template <class T>
TurboStreams<T> uplink_streams(std::span<T> code_word) {
  return {code_word.first(kUplinkStreamBits),
          code_word.subspan(kUplinkStreamBits, kUplinkStreamBits),
          code_word.last(kUplinkStreamBits)};
}

}  // namespace

std::vector<int> uplink_dch_routes() {
  // 4.2.7.1.2.2 for a TTI of one frame, where S is 0 and so e_ini is X.
  static_assert((dpdch::kFrameBits - kUplinkStreamBits) % 2 == 0);
  constexpr int kParityKept = (dpdch::kFrameBits - kUplinkStreamBits) / 2;
  std::vector<bool> kept(3 * kUplinkStreamBits);
  std::fill_n(kept.begin(), kUplinkStreamBits, true);
  for (const int stream : {1, 2}) {
    const RateMatcher matcher(kUplinkStreamBits, kParityKept, stream == 1 ? 2 : 1,
                              kUplinkStreamBits);
    for (int n = 0; n < kParityKept; ++n)
      kept[stream * kUplinkStreamBits + matcher.source_of(n)] = true;
  }

  std::vector<int> collected;  // 4.2.7.3.2
  for (int serial = 0; serial < 3 * kUplinkStreamBits; ++serial) {
    const int place = serial % 3 * kUplinkStreamBits + serial / 3;
    if (kept[place]) collected.push_back(place);
  }
  std::vector<int> routes;
  for (const int bit : second_interleaver<dpdch::kFrameBits>()) routes.push_back(collected[bit]);
  return routes;
}

UplinkDchEncoder::UplinkDchEncoder()
    : routes_(uplink_dch_routes()), code_word_(3 * kUplinkStreamBits) {}

void UplinkDchEncoder::encode(std::span<const Bit, dpdch::kBlockBits> block,
                              std::span<Bit, dpdch::kFrameBits> out) {
  const std::span<Bit> with_crc = std::span(code_word_).first(kUplinkCodeBlockBits);
  std::ranges::copy(block, with_crc.begin());
  attach_crc(with_crc, kUplinkCrcBits);
  turbo_.encode(with_crc, uplink_streams<Bit>(code_word_));
  for (int n = 0; n < dpdch::kFrameBits; ++n) out[n] = code_word_[routes_[n]];
}

UplinkDchDecoder::UplinkDchDecoder()
    : routes_(uplink_dch_routes()),
      code_word_(3 * kUplinkStreamBits),
      block_(kUplinkCodeBlockBits) {}

std::span<const Bit> UplinkDchDecoder::decode(std::span<const SoftBit, dpdch::kFrameBits> soft) {
  for (int n = 0; n < dpdch::kFrameBits; ++n) code_word_[routes_[n]] = soft[n];
  turbo_.decode(uplink_streams<const SoftBit>(code_word_), block_);
  return std::span(block_).first(crc_matches(block_, kUplinkCrcBits) ? dpdch::kBlockBits : 0);
}

}  // namespace utralab
