// What one HS-DSCH transmission looks like, and the transport block sizes (TS 25.321 9.2.3).
#pragma once

#include <optional>

#include "common/base/air_time.h"
#include "common/phy/transport/modulation.h"

namespace utralab {

inline constexpr int kHspdschSymbols = 480;  ///< On each code in a subframe.
inline constexpr int kMaxHspdschCodes = 15;
inline constexpr int kMaxChannelBits = kMaxHspdschCodes * kHspdschSymbols * 6;
inline constexpr int kMinBlockBits = 120;
inline constexpr int kMaxBlockBits = 42192;
inline constexpr int kHsdschCrcBits = 24;
inline constexpr int kRedundancyVersions = 8;
/// Indices 0 to 62 name a size. 63 marks a retransmission whose size has no index in its format.
inline constexpr int kSizeIndices = 63;
/// A soft buffer of this size holds every coded bit of any block.
inline constexpr int kUnlimitedSoftBufferBits = 126765;

/// The most symbols that one code carries in a transmission: 18 slots of four streams at SF32.
inline constexpr int kMaxSymbolsPerCode = 5760;

/// The rule that picks each redundancy version's bits. All but the first are TR 25.848's, and draw
/// on the rate 1/5 code (hsdsch_layout.h).
enum class Redundancy { standard, chase, partial, full };

constexpr int redundancy_versions(Redundancy rule) {
  if (rule == Redundancy::standard) return kRedundancyVersions;
  if (rule == Redundancy::chase) return 1;
  return rule == Redundancy::partial ? 2 : 3;
}

struct HsdschFormat {
  Modulation modulation = Modulation::qpsk;
  int first_code = 1;  ///< At the spreading factor.
  int codes = 1;
  int block_bits = 0;          ///< Without the CRC.
  int redundancy_version = 0;  ///< X_rv of TS 25.212 4.6.2.1, or the rule's own number.

  Redundancy redundancy = Redundancy::standard;
  // The standard's rule allows only the defaults of these.
  int spreading_factor = 16;
  int slots = kSlotsPerSubframe;
  int streams = 1;                ///< That share each code.
  bool separate_mapping = false;  ///< No symbol has both systematic and parity bits.

  int symbols_per_code() const { return streams * slots * kSlotChips / spreading_factor; }
  int symbols() const { return codes * symbols_per_code(); }
  int channel_bits() const { return symbols() * bits_per_symbol(modulation); }
  bool operator==(const HsdschFormat&) const = default;
};

/// The largest transmission that an encoder or a decoder is built for.
struct HsdschCapacity {
  int block_bits = kMaxBlockBits;
  int channel_bits = kMaxChannelBits;

  bool holds(const HsdschFormat& format) const {
    return format.block_bits <= block_bits && format.channel_bits() <= channel_bits;
  }
};

/// 64QAM exists only in the octet-aligned table.
enum class SizeTable { bit_aligned, octet_aligned };

/// Sizes rise with `size_index`. Empty where the table has no such entry.
std::optional<int> block_bits_of(SizeTable table, Modulation modulation, int codes, int size_index);
std::optional<int> size_index_of(SizeTable table, Modulation modulation, int codes, int block_bits);

/// Whether the format is in range, and a soft buffer of N_IR = `soft_buffer_bits` holds the block's
/// systematic bits, which the first rate matching stage never punctures, and some parity.
/// TR 25.848's rules have no such stage, and need whole_code_word_bits().
bool is_codable(const HsdschFormat& format, int soft_buffer_bits);

/// The bits of a block's rate 1/5 code word.
int whole_code_word_bits(int block_bits);

}  // namespace utralab
