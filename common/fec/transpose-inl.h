// Transposes tiles of a matrix in vector registers. A *_simd.cpp file includes this once for each
// instruction set. A vector has at most 256 bits, and a square of the tile in each 128-bit block.
#if defined(UTRALAB_TRANSPOSE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef UTRALAB_TRANSPOSE_INL_H
#undef UTRALAB_TRANSPOSE_INL_H
#else
#define UTRALAB_TRANSPOSE_INL_H
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <array>

HWY_BEFORE_NAMESPACE();
namespace utralab::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class D>
constexpr int square_size(D d) {
  return static_cast<int>(std::min(hn::MaxLanes(d), 16 / sizeof(hn::TFromD<D>)));
}

/// As many rows as there are lanes, and square_size() columns.
template <class D>
using Tile = std::array<hn::Vec<D>, square_size(D())>;

/// By perfect shuffles.
template <class D>
HWY_INLINE void transpose_squares([[maybe_unused]] D d, [[maybe_unused]] Tile<D>& tile) {
#if HWY_TARGET != HWY_SCALAR
  constexpr int kHalf = square_size(D()) / 2;
  HWY_UNROLL(4)
  for (int size = 1; size <= kHalf; size *= 2) {
    const Tile<D> before = tile;
    HWY_UNROLL(8)
    for (int i = 0; i < kHalf; ++i) {
      tile[2 * i] = hn::InterleaveLower(d, before[i], before[i + kHalf]);
      tile[2 * i + 1] = hn::InterleaveUpper(d, before[i], before[i + kHalf]);
    }
  }
#endif
}

/// The columns of the tile at `corner`, in a matrix whose rows are `width` apart.
template <class D>
HWY_INLINE Tile<D> load_columns(D d, const hn::TFromD<D>* corner, std::ptrdiff_t width) {
  constexpr int kSize = square_size(D());
  Tile<D> tile;
  HWY_UNROLL(16)
  for (int i = 0; i < kSize; ++i, corner += width) {
    if constexpr (hn::MaxLanes(D()) == kSize) {
      tile[i] = hn::LoadU(d, corner);
    } else {
#if HWY_TARGET != HWY_SCALAR
      const hn::Half<D> half;
      tile[i] = hn::Combine(d, hn::LoadU(half, corner + kSize * width), hn::LoadU(half, corner));
#endif
    }
  }
  transpose_squares(d, tile);
  return tile;
}

/// The inverse of load_columns().
template <class D>
HWY_INLINE void store_columns(Tile<D> tile, D d, hn::TFromD<D>* corner, std::ptrdiff_t width) {
  constexpr int kSize = square_size(D());
  transpose_squares(d, tile);
  HWY_UNROLL(16)
  for (int i = 0; i < kSize; ++i, corner += width) {
    if constexpr (hn::MaxLanes(D()) == kSize) {
      hn::StoreU(tile[i], d, corner);
    } else {
#if HWY_TARGET != HWY_SCALAR
      const hn::Half<D> half;
      hn::StoreU(hn::LowerHalf(half, tile[i]), half, corner);
      hn::StoreU(hn::UpperHalf(half, tile[i]), half, corner + kSize * width);
#endif
    }
  }
}

}  // namespace utralab::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
