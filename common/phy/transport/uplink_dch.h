// The uplink's 384 kbit/s DCH (TS 25.212 4.2): one turbo-coded block in a frame, on one DPDCH.
#pragma once

#include <span>
#include <vector>

#include "common/base/air_time.h"
#include "common/fec/turbo_decoder.h"
#include "common/fec/turbo_encoder.h"
#include "common/phy/physical/channel_code.h"

namespace utralab {

namespace dpdch {

inline constexpr ChannelCode kCode{4, 1};  ///< On the I branch (TS 25.213 4.3.1.2.1).
inline constexpr int kFrameBits = kFrameChips / kCode.spreading_factor;
inline constexpr int kBitsPerSymbol = kSymbolChips / kCode.spreading_factor;  ///< Of the DPCCH.
inline constexpr int kBlockBits = 3840;
inline constexpr float kAmplitude = 3;  ///< Over the DPCCH's: beta_d = 15/15 and beta_c = 5/15.
inline constexpr int kDataTfci = 1;     ///< TFCI 0 is a frame with no DPDCH.

}  // namespace dpdch

/// For each bit of a frame, in the order sent: its place in the code word, with the three turbo
/// streams end to end.
std::vector<int> uplink_dch_routes();

/// Only the constructors allocate.
class UplinkDchEncoder {
 public:
  UplinkDchEncoder();
  void encode(std::span<const Bit, dpdch::kBlockBits> block, std::span<Bit, dpdch::kFrameBits> out);

 private:
  std::vector<int> routes_;
  TurboEncoder turbo_;
  std::vector<Bit> code_word_;
};

class UplinkDchDecoder {
 public:
  UplinkDchDecoder();
  /// The block, until the next call. Empty unless its CRC holds.
  std::span<const Bit> decode(std::span<const SoftBit, dpdch::kFrameBits> soft);

 private:
  std::vector<int> routes_;
  TurboDecoder turbo_;
  std::vector<SoftBit> code_word_;  ///< Punctured bits stay 0.
  std::vector<Bit> block_;
};

}  // namespace utralab
