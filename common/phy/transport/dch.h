// The downlink 12.2 kbit/s reference measurement channel (TS 25.101 A.3.1) through the chain of
// TS 25.212 4.2: CRC, the rate 1/3 convolutional code, rate matching with fixed positions, and both
// interleavers. Both transport channels carry a block in every TTI, so there are no DTX bits.
//
// A TTI starts where Frame::index is a multiple of its length. Only the constructors allocate.
// Wrong sizes throw InputError.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "common/base/air_time.h"
#include "common/base/bits.h"
#include "common/fec/convolutional.h"

namespace utralab {

inline constexpr int kDtchBlockBits = 244;
inline constexpr int kDcchBlockBits = 100;
inline constexpr int kDtchTtiFrames = 2;
inline constexpr int kDcchTtiFrames = 4;

/// The data bits of a frame (TS 25.211 table 11): the two values of `frame_bits`.
inline constexpr int kSlotFormat10FrameBits = 450;
inline constexpr int kSlotFormat11FrameBits = 420;

/// Where one transport channel's code word goes in the frames of its TTI.
struct TrchLayout {
  struct Route {
    int coded_bit;
    int frame_bit;
  };

  int block_bits = 0;
  int crc_bits = 0;
  int tti_frames = 0;
  std::vector<Route> routes;  ///< One for each bit after rate matching, frame by frame.

  int coded_bits() const {
    return convolutional_coded_bits(ConvolutionalRate::third, block_bits + crc_bits);
  }
  std::int64_t tti_of(Frame frame) const { return floor_div(frame.index, tti_frames); }
  int place_in_tti(Frame frame) const { return floor_mod(frame.index, tti_frames); }
  std::span<const Route> routes_in(Frame frame) const {
    const std::size_t count = routes.size() / tti_frames;
    return std::span(routes).subspan(place_in_tti(frame) * count, count);
  }
};

struct DchLayout {
  explicit DchLayout(int frame_bits);

  TrchLayout dtch;
  TrchLayout dcch;
};

class DchEncoder {
 public:
  explicit DchEncoder(int frame_bits);

  /// Each block is read only in the first frame of its TTI, and may be empty in the others. If that
  /// frame was skipped, the rest of the TTI carries filler that fails its CRC.
  void encode_frame(Frame frame, std::span<const Bit> dtch_block, std::span<const Bit> dcch_block,
                    std::span<Bit> out);

 private:
  class Channel {
   public:
    explicit Channel(TrchLayout layout);
    void encode_frame(Frame frame, std::span<const Bit> block, std::span<Bit> out);

   private:
    TrchLayout layout_;
    std::vector<Bit> with_crc_;
    std::vector<Bit> coded_;
    std::optional<std::int64_t> tti_;
  };

  int frame_bits_;
  Channel dtch_;
  Channel dcch_;
};

class DchDecoder {
 public:
  struct Block {
    std::span<const Bit> bits;  ///< Without the CRC. Valid until the next decode_frame().
    bool crc_ok = false;        ///< False too if the whole TTI was erased.
  };
  /// A block is present when this frame is the last of its TTI.
  struct Result {
    std::optional<Block> dtch;
    std::optional<Block> dcch;
  };

  explicit DchDecoder(int frame_bits);

  /// A frame that was never given counts as erased. A TTI that lacks its last frame has no result.
  Result decode_frame(Frame frame, std::span<const SoftBit> soft);

 private:
  class Channel {
   public:
    explicit Channel(TrchLayout layout);
    std::optional<Block> decode_frame(Frame frame, std::span<const SoftBit> soft,
                                      ViterbiDecoder& viterbi);

   private:
    TrchLayout layout_;
    std::vector<SoftBit> coded_;
    std::vector<Bit> with_crc_;
    std::optional<Frame> latest_;
  };

  int frame_bits_;
  Channel dtch_;
  Channel dcch_;
  ViterbiDecoder viterbi_;
};

}  // namespace utralab
