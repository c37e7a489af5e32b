// HS-SCCH type 1 (TS 25.212 4.6), and type 3 for a UE in MIMO mode (4.6B).
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "common/fec/convolutional.h"
#include "common/phy/transport/hsdsch_format.h"

namespace utralab {

inline constexpr int kHsscchBits = 120;
inline constexpr int kHsscchPart1Bits = 40;  ///< The first slot.

/// Type 3 has no new data indicator: version 0 marks a new block.
inline constexpr int kMimoRedundancyVersions = 4;
/// With two blocks, the secondary one's process is half of these further on (4.6B.2.5).
inline constexpr int kMimoHarqProcesses = 16;
constexpr int partner_process(int process) {
  return (process + kMimoHarqProcesses / 2) % kMimoHarqProcesses;
}

/// The secondary transport block. It has the primary one's codes, and no higher a modulation.
struct HsscchSecondary {
  Modulation modulation = Modulation::qpsk;
  int size_index = 0;
  int redundancy_version = 0;

  bool operator==(const HsscchSecondary&) const = default;
};

struct HsscchMessage {
  Modulation modulation = Modulation::qpsk;
  int first_code = 1;
  int codes = 1;
  int size_index = 0;
  int harq_process = 0;
  int redundancy_version = 0;
  bool new_data = false;  ///< The indicator itself: it toggles with each new block of a process.
  int precoder = 0;       ///< Type 3: the primary block's, numbered as the PCI is.
  std::optional<HsscchSecondary> secondary{};

  int blocks() const { return secondary ? 2 : 1; }
  /// The primary (0) or the secondary (1) block, as if it were sent alone.
  HsscchMessage block(int n) const;

  bool operator==(const HsscchMessage&) const = default;
};

struct HsscchAddress {
  std::uint16_t h_rnti = 0;
  bool qam64_configured = false;
  int hsscch_number = 1;  ///< The position in the UE's list of HS-SCCHs, from 1.
  bool mimo = false;      ///< Selects type 3.
};

/// The information bits before the CRC, first bit highest (4.6.3).
struct HsscchFields {
  /// Code set and modulation in 8 bits. Type 3 adds the precoder, in 12.
  std::uint32_t part1 = 0;
  /// Size, process, redundancy version and new data in 13 bits. Type 3 has 12, or 20 for two
  /// blocks.
  std::uint32_t part2 = 0;

  bool operator==(const HsscchFields&) const = default;
};

/// Whether every field is in range and the address can carry the code set. With 64QAM configured,
/// 16QAM and 64QAM tie the code offset to the HS-SCCH number (4.6.2.3). From code 1, that means an
/// even number for 1 to 7 codes, and an odd number for 8 to 15. QPSK may use any HS-SCCH.
/// In type 3 that holds only for 64QAM alone or beside QPSK (4.6B.2.3).
bool can_signal(const HsscchMessage& message, const HsscchAddress& address);

/// Throws std::invalid_argument unless can_signal() holds.
HsscchFields hsscch_fields_of(const HsscchMessage& message, const HsscchAddress& address);
/// Empty where no message has these fields, as for an HS-SCCH order.
std::optional<HsscchMessage> hsscch_message_of(const HsscchFields& fields,
                                               const HsscchAddress& address);

/// How many blocks this part 1 of type 3 announces (Table 14).
int blocks_in_mimo_part1(std::uint32_t part1);

/// And their precoder, numbered as the PCI is.
int precoder_in_mimo_part1(std::uint32_t part1);

/// The X_rv of type 1 that has the same s, r and b as this version of type 3 (Tables 13A and 13B).
/// The format's own version is not read.
int redundancy_version_from_mimo(const HsdschFormat& format, int mimo_version);

/// Throws std::invalid_argument unless can_signal() holds.
void encode_hsscch(const HsscchMessage& message, const HsscchAddress& address,
                   std::span<Bit, kHsscchBits> out);

struct BlindHsscch {
  std::uint16_t h_rnti;
  HsscchFields fields;  ///< For hsscch_message_of(), with a guess at the UE's configuration.
  float correlation;    ///< Of the soft bits with the code word, normalised: 1 without noise.
};

struct HsscchPrecoding {
  int precoder = 0;
  int blocks = 1;
  float correlation = 0;  ///< As for BlindHsscch.
};

/// Only the constructor allocates. Soft bits may have any scale.
class HsscchDecoder {
 public:
  /// Empty unless the CRC holds, the fields are consistent and the code word stands out of the
  /// noise.
  std::optional<HsscchMessage> decode(std::span<const SoftBit, kHsscchBits> soft,
                                      const HsscchAddress& address);

  /// Part 1 of type 3, which comes two slots before its HS-PDSCH. Nothing checks it but how well it
  /// fits. Only the first slot's soft bits are read.
  HsscchPrecoding decode_precoding(std::span<const SoftBit, kHsscchBits> soft,
                                   const HsscchAddress& address);

  /// Type 1, for any UE. The CRC yields the H-RNTI, so the check is that its mask explains part 1.
  /// It tries all 256 values of part 1, and is too slow for the sample path.
  std::optional<BlindHsscch> decode_blind(std::span<const SoftBit, kHsscchBits> soft);

 private:
  ViterbiDecoder viterbi_;
};

}  // namespace utralab
