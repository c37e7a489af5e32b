// A lag profile is a pilot's correlation with the received signal at every half chip of delay.
// Only the tiles that hold paths, and one more that scouts for new ones, are worked out.
#pragma once

#include <bit>
#include <cstdint>

namespace utralab {

inline constexpr int kTileChips = 16;
inline constexpr int kTileLags = 2 * kTileChips;
inline constexpr int kTiles = 13;
inline constexpr int kLags = kTiles * kTileLags;
inline constexpr int kZeroLag = kLags / 2;        ///< The middle of the middle tile.
inline constexpr int kLagReachChips = kLags / 4;  ///< Either side of zero: 27 µs.

/// Each run of a receiver's matched filter ends this far past its pilots, to cover all their lags.
inline constexpr int kFilterAheadChips = 128;
static_assert(kFilterAheadChips >= kLagReachChips);

/// A link is one pilot as one receive antenna hears it.
inline constexpr int kMaxLinks = 16;

using TileMask = std::uint32_t;
inline constexpr TileMask kAllTiles = (1U << kTiles) - 1;

constexpr bool has_lag(TileMask tiles, int lag) { return (tiles >> (lag / kTileLags) & 1) != 0; }

/// Calls visit(first lag) for each tile.
template <class Visit>
void for_each_tile(TileMask tiles, Visit visit) {
  for (; tiles != 0; tiles &= tiles - 1) visit(std::countr_zero(tiles) * kTileLags);
}

}  // namespace utralab
