#include "common/phy/transport/dch.h"

#include <fmt/format.h>

#include <algorithm>
#include <string_view>
#include <utility>

#include "common/base/error.h"
#include "common/fec/block_interleaver.h"
#include "common/fec/crc.h"
#include "common/fec/rate_matching.h"

namespace utralab {
namespace {

constexpr int kDtchCrcBits = 16;
constexpr int kDcchCrcBits = 12;

/// The routes of a channel that has `Share` bits of each multiplexed frame, from `first` on.
template <int FrameBits, int Share, int Frames>
void route_trch(TrchLayout& channel, int first) {
  const RateMatcher matcher(channel.coded_bits(), Share * Frames, 2, 1);  // 4.2.7.2.1.3
  const auto over_tti = first_interleaver<Share * Frames, Frames>();
  const auto in_frame = second_interleaver<FrameBits>();
  for (int frame = 0; frame < Frames; ++frame) {
    for (int sent = 0; sent < FrameBits; ++sent) {
      const int own = in_frame[sent] - first;
      if (own < 0 || own >= Share) continue;
      channel.routes.push_back({matcher.source_of(over_tti[frame * Share + own]), sent});
    }
  }
}

template <int FrameBits>
void route_dch(DchLayout& layout) {
  // Equation 1 of 4.2.7, in which the two equal rate matching attributes cancel.
  constexpr auto kRate = ConvolutionalRate::third;
  constexpr int kDtchNeed =
      convolutional_coded_bits(kRate, kDtchBlockBits + kDtchCrcBits) / kDtchTtiFrames;
  constexpr int kDcchNeed =
      convolutional_coded_bits(kRate, kDcchBlockBits + kDcchCrcBits) / kDcchTtiFrames;
  constexpr int kDtchShare = kDtchNeed * FrameBits / (kDtchNeed + kDcchNeed);
  route_trch<FrameBits, kDtchShare, kDtchTtiFrames>(layout.dtch, 0);
  route_trch<FrameBits, FrameBits - kDtchShare, kDcchTtiFrames>(layout.dcch, kDtchShare);
}

void require_dch_size(std::string_view what, std::size_t bits, int expected) {
  if (std::cmp_not_equal(bits, expected)) {
    throw InputError(fmt::format("this DCH's {} has {} bits, not {}", what, expected, bits));
  }
}

}  // namespace

DchLayout::DchLayout(int frame_bits)
    : dtch{kDtchBlockBits, kDtchCrcBits, kDtchTtiFrames, {}},
      dcch{kDcchBlockBits, kDcchCrcBits, kDcchTtiFrames, {}} {
  if (frame_bits == kSlotFormat10FrameBits) {
    route_dch<kSlotFormat10FrameBits>(*this);
  } else if (frame_bits == kSlotFormat11FrameBits) {
    route_dch<kSlotFormat11FrameBits>(*this);
  } else {
    throw InputError(fmt::format("the 12.2 kbit/s DCH has {} or {} bits a frame, not {}",
                                 kSlotFormat10FrameBits, kSlotFormat11FrameBits, frame_bits));
  }
}

DchEncoder::DchEncoder(int frame_bits)
    : frame_bits_(frame_bits),
      dtch_(DchLayout(frame_bits).dtch),
      dcch_(DchLayout(frame_bits).dcch) {}

void DchEncoder::encode_frame(Frame frame, std::span<const Bit> dtch_block,
                              std::span<const Bit> dcch_block, std::span<Bit> out) {
  require_dch_size("frame", out.size(), frame_bits_);
  dtch_.encode_frame(frame, dtch_block, out);
  dcch_.encode_frame(frame, dcch_block, out);
}

DchEncoder::Channel::Channel(TrchLayout layout)
    : layout_(std::move(layout)),
      with_crc_(layout_.block_bits + layout_.crc_bits),
      coded_(layout_.coded_bits()) {}

void DchEncoder::Channel::encode_frame(Frame frame, std::span<const Bit> block,
                                       std::span<Bit> out) {
  if (layout_.place_in_tti(frame) == 0) {
    require_dch_size("block", block.size(), layout_.block_bits);
    std::ranges::copy(block, with_crc_.begin());
    attach_crc(with_crc_, layout_.crc_bits);
    convolutional_encode(ConvolutionalRate::third, with_crc_, coded_);
  } else if (tti_ != layout_.tti_of(frame)) {
    std::ranges::fill(coded_, Bit{1});  // Zeros would be a valid block.
  }
  tti_ = layout_.tti_of(frame);
  for (const auto [coded_bit, frame_bit] : layout_.routes_in(frame)) {
    out[frame_bit] = coded_[coded_bit];
  }
}

DchDecoder::DchDecoder(int frame_bits)
    : frame_bits_(frame_bits),
      dtch_(DchLayout(frame_bits).dtch),
      dcch_(DchLayout(frame_bits).dcch) {}

DchDecoder::Result DchDecoder::decode_frame(Frame frame, std::span<const SoftBit> soft) {
  require_dch_size("frame", soft.size(), frame_bits_);
  return {dtch_.decode_frame(frame, soft, viterbi_), dcch_.decode_frame(frame, soft, viterbi_)};
}

DchDecoder::Channel::Channel(TrchLayout layout)
    : layout_(std::move(layout)),
      coded_(layout_.coded_bits()),
      with_crc_(layout_.block_bits + layout_.crc_bits) {}

std::optional<DchDecoder::Block> DchDecoder::Channel::decode_frame(Frame frame,
                                                                   std::span<const SoftBit> soft,
                                                                   ViterbiDecoder& viterbi) {
  if (!latest_ || frame <= *latest_ || layout_.tti_of(frame) != layout_.tti_of(*latest_)) {
    std::ranges::fill(coded_, SoftBit{0});
  }
  latest_ = frame;
  // Both slot formats puncture, so no coded bit arrives twice.
  for (const auto [coded_bit, frame_bit] : layout_.routes_in(frame)) {
    coded_[coded_bit] = soft[frame_bit];
  }
  if (layout_.place_in_tti(frame) != layout_.tti_frames - 1) return std::nullopt;

  viterbi.decode(ConvolutionalRate::third, coded_, with_crc_);
  // Erasures alone decode to zeros, whose CRC holds.
  const bool heard = std::ranges::any_of(coded_, [](SoftBit value) { return value != 0; });
  return Block{std::span(with_crc_).first(layout_.block_bits),
               heard && crc_matches(with_crc_, layout_.crc_bits)};
}

}  // namespace utralab
