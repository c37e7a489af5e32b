// HS-SCCH type 1 (TS 25.212 4.6).
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "common/fec/convolutional.h"
#include "common/phy/transport/modulation.h"

namespace utralab {

inline constexpr int kHsscchBits = 120;
inline constexpr int kHsscchPart1Bits = 40;  ///< The first slot.

struct HsscchMessage {
  Modulation modulation = Modulation::qpsk;
  int first_code = 1;
  int codes = 1;
  int size_index = 0;
  int harq_process = 0;
  int redundancy_version = 0;
  bool new_data = false;  ///< The indicator itself: it toggles with each new block of a process.

  bool operator==(const HsscchMessage&) const = default;
};

struct HsscchAddress {
  std::uint16_t h_rnti = 0;
  bool qam64_configured = false;
  int hsscch_number = 1;  ///< The position in the UE's list of HS-SCCHs, from 1.
};

/// The information bits before the CRC, first bit highest (4.6.3).
struct HsscchFields {
  std::uint32_t part1 = 0;  ///< 8 bits: code set and modulation.
  std::uint32_t part2 = 0;  ///< 13 bits: size, process, redundancy version and new data.

  bool operator==(const HsscchFields&) const = default;
};

/// Whether every field is in range and the address can carry the code set. With 64QAM configured,
/// 16QAM and 64QAM tie the code offset to the HS-SCCH number (4.6.2.3). From code 1, that means an
/// even number for 1 to 7 codes, and an odd number for 8 to 15. QPSK may use any HS-SCCH.
bool can_signal(const HsscchMessage& message, const HsscchAddress& address);

/// Throws std::invalid_argument unless can_signal() holds.
HsscchFields hsscch_fields_of(const HsscchMessage& message, const HsscchAddress& address);
/// Empty where no message has these fields, as for an HS-SCCH order.
std::optional<HsscchMessage> hsscch_message_of(const HsscchFields& fields,
                                               const HsscchAddress& address);

/// Throws std::invalid_argument unless can_signal() holds.
void encode_hsscch(const HsscchMessage& message, const HsscchAddress& address,
                   std::span<Bit, kHsscchBits> out);

struct BlindHsscch {
  std::uint16_t h_rnti;
  HsscchFields fields;  ///< For hsscch_message_of(), with a guess at the UE's configuration.
  float correlation;    ///< Of the soft bits with the code word, normalised: 1 without noise.
};

/// Only the constructor allocates. Soft bits may have any scale.
class HsscchDecoder {
 public:
  /// Empty unless the CRC holds, the fields are consistent and the code word stands out of the
  /// noise.
  std::optional<HsscchMessage> decode(std::span<const SoftBit, kHsscchBits> soft,
                                      const HsscchAddress& address);

  /// For any UE. The CRC yields the H-RNTI, so the check is that its mask explains part 1. It tries
  /// all 256 values of part 1, and is too slow for the sample path.
  std::optional<BlindHsscch> decode_blind(std::span<const SoftBit, kHsscchBits> soft);

 private:
  struct Part2 {
    std::uint32_t fields;
    std::uint16_t masked_crc;
  };

  std::uint32_t decode_part1(std::span<const SoftBit, kHsscchBits> soft, std::uint16_t h_rnti);
  Part2 decode_part2(std::span<const SoftBit, kHsscchBits> soft);

  ViterbiDecoder viterbi_;
};

}  // namespace utralab
