#include "common/phy/transport/hsdsch_format.h"

#include <algorithm>
#include <array>
#include <span>

#include "common/phy/transport/hsdsch_layout.h"

namespace utralab {
namespace {

/// L(k_t) of TS 25.321 9.2.3.1 is linear below this k_t, and geometric from it on.
constexpr int kFirstGeometricSize = 40;

constexpr auto kBitAlignedSizes = [] {
  std::array<int, 255> sizes{};
  double geometric = 296;
  for (int k = 0; k < std::ssize(sizes); ++k, geometric *= 2085.0 / 2048) {
    sizes[k] = k < kFirstGeometricSize ? 125 + 12 * k : static_cast<int>(geometric);
  }
  return sizes;
}();

constexpr auto kOctetAlignedSizes = [] {
  constexpr double kRatio = 1.0180411751472824;  // (5274 / 27) ^ (1 / 295)
  constexpr double kRoundingGuard = 1e-6;        // The last term is a whole number.
  std::array<int, 296> sizes{};
  double geometric = 27;
  for (int k = 0; k < std::ssize(sizes); ++k, geometric *= kRatio) {
    sizes[k] =
        8 * (k < kFirstGeometricSize ? 14 + k : static_cast<int>(geometric + kRoundingGuard));
  }
  return sizes;
}();
static_assert(kOctetAlignedSizes[1] == kMinBlockBits && kOctetAlignedSizes.back() == kMaxBlockBits);

/// k_0 of Tables 9.2.3.1 and 9.2.3.2, by modulation and number of codes.
constexpr int kBitAlignedStarts[2][kMaxHspdschCodes] = {
    {1, 40, 63, 79, 92, 102, 111, 118, 125, 131, 136, 141, 145, 150, 153},
    {40, 79, 102, 118, 131, 141, 150, 157, 164, 169, 175, 180, 184, 188, 192},
};
constexpr int kOctetAlignedStarts[3][kMaxHspdschCodes] = {
    {1, 58, 81, 97, 109, 119, 128, 136, 142, 148, 153, 158, 163, 167, 171},
    {58, 97, 119, 136, 148, 158, 167, 174, 181, 187, 192, 197, 201, 206, 209},
    {81, 119, 142, 158, 171, 181, 190, 197, 204, 209, 215, 220, 224, 228, 233},
};

/// The sizes by index, or none.
std::span<const int> signalled_sizes(SizeTable table, Modulation modulation, int codes) {
  if (codes < 1 || codes > kMaxHspdschCodes || modulation == Modulation::psk8) return {};
  const int row = static_cast<int>(modulation);
  if (table == SizeTable::octet_aligned) {
    return std::span(kOctetAlignedSizes).subspan(kOctetAlignedStarts[row][codes - 1], kSizeIndices);
  }
  if (modulation == Modulation::qam64) return {};
  return std::span(kBitAlignedSizes).subspan(kBitAlignedStarts[row][codes - 1], kSizeIndices);
}

bool fits_the_study(const HsdschFormat& format, int soft_buffer_bits) {
  const auto is_up_to = [](int value, int most) { return value >= 1 && value <= most; };
  if ((format.spreading_factor != 16 && format.spreading_factor != 32) ||
      !is_up_to(format.codes, format.spreading_factor - 1) ||
      !is_up_to(format.streams, kMaxAntennas) || !is_up_to(format.slots, kMaxSymbolsPerCode) ||
      format.symbols_per_code() > kMaxSymbolsPerCode || format.block_bits > RateMatcher::kMaxBits) {
    return false;
  }
  // A whole symbol more than the systematic bits leaves room for separate mapping.
  const int systematic_bits =
      CodeBlocks(format.block_bits).stream_bits() + bits_per_symbol(format.modulation);
  const int code_word_bits = whole_code_word_bits(format.block_bits);
  return systematic_bits <= std::min(format.channel_bits(), RateMatcher::kMaxBits) &&
         format.channel_bits() <= code_word_bits && code_word_bits <= soft_buffer_bits;
}

}  // namespace

std::optional<int> block_bits_of(SizeTable table, Modulation modulation, int codes,
                                 int size_index) {
  const std::span<const int> sizes = signalled_sizes(table, modulation, codes);
  if (size_index < 0 || size_index >= std::ssize(sizes)) return std::nullopt;
  return sizes[size_index];
}

std::optional<int> size_index_of(SizeTable table, Modulation modulation, int codes,
                                 int block_bits) {
  const std::span<const int> sizes = signalled_sizes(table, modulation, codes);
  const auto found = std::ranges::lower_bound(sizes, block_bits);
  if (found == sizes.end() || *found != block_bits) return std::nullopt;
  return static_cast<int>(found - sizes.begin());
}

bool is_codable(const HsdschFormat& format, int soft_buffer_bits) {
  if (format.codes < 1 || format.block_bits < 1 || format.redundancy_version < 0 ||
      format.redundancy_version >= redundancy_versions(format.redundancy)) {
    return false;
  }
  if (format.redundancy != Redundancy::standard) return fits_the_study(format, soft_buffer_bits);
  return format.codes <= kMaxHspdschCodes && format.block_bits <= kMaxBlockBits &&
         format.modulation != Modulation::psk8 && format.spreading_factor == 16 &&
         format.slots == kSlotsPerSubframe && format.streams == 1 && !format.separate_mapping &&
         soft_buffer_bits >= CodeBlocks(format.block_bits).stream_bits() + 2;
}

int whole_code_word_bits(int block_bits) {
  return HsdschLayout::kStreams * CodeBlocks(block_bits).stream_bits();
}

}  // namespace utralab
