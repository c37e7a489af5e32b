// What one HS-DSCH transmission looks like, and the transport block sizes (TS 25.321 9.2.3).
#pragma once

#include <optional>

#include "common/phy/transport/modulation.h"

namespace utralab {

inline constexpr int kHsPdschSymbols = 480;  ///< On each code in a subframe.
inline constexpr int kMaxHsPdschCodes = 15;
inline constexpr int kMaxChannelBits = kMaxHsPdschCodes * kHsPdschSymbols * 6;
inline constexpr int kMinBlockBits = 120;
inline constexpr int kMaxBlockBits = 42192;
inline constexpr int kHsdschCrcBits = 24;
inline constexpr int kRedundancyVersions = 8;
/// Indices 0 to 62 name a size. 63 marks a retransmission whose size has no index in its format.
inline constexpr int kSizeIndices = 63;
/// A soft buffer of this size holds every coded bit of any block.
inline constexpr int kUnlimitedSoftBufferBits = 126765;

struct HsdschFormat {
  Modulation modulation = Modulation::qpsk;
  int first_code = 1;  ///< At spreading factor 16.
  int codes = 1;
  int block_bits = 0;          ///< Without the CRC.
  int redundancy_version = 0;  ///< X_rv of TS 25.212 4.6.2.1.

  int symbols() const { return codes * kHsPdschSymbols; }
  int channel_bits() const { return symbols() * bits_per_symbol(modulation); }
  bool operator==(const HsdschFormat&) const = default;
};

/// 64QAM exists only in the octet-aligned table.
enum class SizeTable { bit_aligned, octet_aligned };

/// Sizes rise with `size_index`. Empty where the table has no such entry.
std::optional<int> block_bits_of(SizeTable table, Modulation modulation, int codes, int size_index);
std::optional<int> size_index_of(SizeTable table, Modulation modulation, int codes, int block_bits);

/// Whether the format is in range, and a soft buffer of N_IR = `soft_buffer_bits` holds the block's
/// systematic bits, which the first rate matching stage never punctures, and some parity.
bool is_codable(const HsdschFormat& format, int soft_buffer_bits);

}  // namespace utralab
