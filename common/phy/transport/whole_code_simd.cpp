// The kernels of whole_code.h. Each interleaver of TS 25.212 4.5.6 has 32 rows, and a row takes 15
// columns of the collection matrix. So the selected bits of either part of a code form a matrix of
// 32 rows, and each column of that, here a line, is one column of one interleaver.
#include <algorithm>
#include <array>

#include "common/fec/block_interleaver.h"
#include "common/phy/transport/whole_code.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/phy/transport/whole_code_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "common/fec/transpose-inl.h"

HWY_BEFORE_NAMESPACE();
namespace utralab::HWY_NAMESPACE {
namespace {

constexpr int kLineBits = 32;
constexpr int kLineSymbols = kLineBits / 2;
constexpr int kInterleaverColumns = 30;
constexpr int kRowSymbols = kInterleaverColumns / 2;

constexpr hn::CappedTag<Bit, 32> kBitTag;
constexpr hn::CappedTag<SoftBit, 16> kSoftTag;

/// The upper part's lines, the lower part's, and one to spare.
template <class T>
using Lines = std::array<T, (2 * WholeCode::kMaxPairs * kRowSymbols + 1) * kLineBits>;

/// Calls visit(first line, first row) for tiles that cover `width` lines. The last may overlap.
template <class D>
HWY_INLINE void for_each_tile(D d, int width, const auto& visit) {
  for (int line = 0; line < width; line += square_size(d)) {
    for (int row = 0; row < kLineBits; row += static_cast<int>(hn::Lanes(d))) {
      visit(std::max(std::min(line, width - square_size(d)), 0), row);
    }
  }
}

void part_to_lines(const Bit* part, int rows, Bit* lines) {
  const int width = rows * kRowSymbols;
  // A tile is wider than a part of one row, and must not read past its end.
  std::array<Bit, (kRowSymbols + 1) * kLineBits> padded;
  if (rows == 1) {
    std::fill(std::copy_n(part, kRowSymbols * kLineBits, padded.begin()), padded.end(), Bit{0});
    part = padded.data();
  }
  for_each_tile(kBitTag, width, [&](int line, int row) HWY_ATTR {
    const auto tile = load_columns(kBitTag, part + row * width + line, width);
    HWY_UNROLL(16)
    for (int i = 0; i < square_size(kBitTag); ++i) {
      hn::Store(tile[i], kBitTag, lines + (line + i) * kLineBits + row);
    }
  });
}

void lines_to_part(const SoftBit* lines, int rows, SoftBit* part) {
  const int width = rows * kRowSymbols;
  for_each_tile(kSoftTag, width, [&](int line, int row) HWY_ATTR {
    Tile<decltype(kSoftTag)> tile;
    HWY_UNROLL(8)
    for (int i = 0; i < square_size(kSoftTag); ++i) {
      tile[i] = hn::Load(kSoftTag, lines + (line + i) * kLineBits + row);
    }
    store_columns(tile, kSoftTag, part + row * width + line, width);
  });
}

/// Calls visit(lines, first bit) for each column of the interleavers, in the order sent. It fills
/// 16 symbols, whose pair n comes from lines[n].
template <int kPairs, class T>
HWY_INLINE void for_each_column(const WholeCode& code, T* all_lines, const auto& visit) {
  // By the column's parity, then the pair as sent: the first line, and the step to the next.
  std::array<std::array<T*, kPairs>, 2> firsts{};
  std::array<std::array<int, kPairs>, 2> steps{};
  for (int row = 0; row < 2 * kPairs; ++row) {
    const bool upper = row < code.upper_rows;
    const int to = code.moves[row / 2].to;
    firsts[row % 2][to] =
        all_lines + (upper ? row : (kRowSymbols - 1) * code.upper_rows + row) * kLineBits;
    steps[row % 2][to] = (upper ? code.upper_rows : 2 * kPairs - code.upper_rows) * kLineBits;
  }
  static constexpr auto kColumns = second_interleaver<kInterleaverColumns>();
  int first_bit = code.channel_offset;
  for (const int column : kColumns) {
    std::array<T*, kPairs> lines;
    HWY_UNROLL(3)
    for (int pair = 0; pair < kPairs; ++pair) {
      lines[pair] = firsts[column % 2][pair] + column / 2 * steps[column % 2][pair];
    }
    visit(lines, first_bit);
    first_bit += kPairs * kLineBits;
  }
}

/// Applies invert() to the lines of each pair that rearrangement inverts.
template <int kPairs, class D>
HWY_INLINE void invert_lines(const WholeCode& code, D d, hn::TFromD<D>* all_lines,
                             const auto& invert) {
  for (const PairMove move : code.moves.first<kPairs>()) {
    if (!move.inverted) continue;
    for_each_column<kPairs>(code, all_lines, [&](const auto& lines, int) HWY_ATTR {
      for (std::size_t n = 0; n < kLineBits; n += hn::Lanes(d)) {
        hn::Store(invert(hn::Load(d, lines[move.to] + n)), d, lines[move.to] + n);
      }
    });
  }
}

template <int kPairs>
void send_code(const WholeCode& code, const Bit* selected, Bit* channel) {
  HWY_ALIGN Lines<Bit> all_lines;
  part_to_lines(selected + code.upper_offset, code.upper_rows, all_lines.data());
  part_to_lines(selected + code.lower_offset, code.rows - code.upper_rows,
                &all_lines[code.upper_rows * kRowSymbols * kLineBits]);
  invert_lines<kPairs>(code, kBitTag, all_lines.data(),
                       [](auto bits) HWY_ATTR { return hn::Xor(bits, hn::Set(kBitTag, 1)); });

  using Pair = std::uint16_t;
  const hn::CappedTag<Pair, kLineSymbols> d;
  for_each_column<kPairs>(code, all_lines.data(), [&](const auto& lines, int first_bit) HWY_ATTR {
    for (std::size_t n = 0; n < kLineSymbols; n += hn::Lanes(d)) {
      const auto pairs = [&](int pair) HWY_ATTR {
        return hn::Load(d, reinterpret_cast<const Pair*>(lines[pair]) + n);
      };
      Pair* to = reinterpret_cast<Pair*>(channel + first_bit) + n * kPairs;
      if constexpr (kPairs == 1) hn::StoreU(pairs(0), d, to);
      if constexpr (kPairs == 2) hn::StoreInterleaved2(pairs(0), pairs(1), d, to);
      if constexpr (kPairs == 3) hn::StoreInterleaved3(pairs(0), pairs(1), pairs(2), d, to);
    }
  });
}

template <int kPairs>
void receive_code(const WholeCode& code, const SoftBit* channel, SoftBit* selected) {
  HWY_ALIGN Lines<SoftBit> all_lines;
  using Pair = std::uint32_t;
  const hn::CappedTag<Pair, kLineSymbols / 2> d;
  for_each_column<kPairs>(code, all_lines.data(), [&](const auto& lines, int first_bit) HWY_ATTR {
    for (std::size_t n = 0; n < kLineSymbols; n += hn::Lanes(d)) {
      const Pair* from = reinterpret_cast<const Pair*>(channel + first_bit) + n * kPairs;
      std::array<hn::Vec<decltype(d)>, kPairs> pairs;
      if constexpr (kPairs == 1) pairs[0] = hn::LoadU(d, from);
      if constexpr (kPairs == 2) hn::LoadInterleaved2(d, from, pairs[0], pairs[1]);
      if constexpr (kPairs == 3) hn::LoadInterleaved3(d, from, pairs[0], pairs[1], pairs[2]);
      HWY_UNROLL(3)
      for (int pair = 0; pair < kPairs; ++pair) {
        hn::Store(pairs[pair], d, reinterpret_cast<Pair*>(lines[pair]) + n);
      }
    }
  });

  invert_lines<kPairs>(code, kSoftTag, all_lines.data(), [](auto soft) HWY_ATTR {
    return hn::SaturatedSub(hn::Zero(kSoftTag), soft);
  });
  lines_to_part(all_lines.data(), code.upper_rows, selected + code.upper_offset);
  lines_to_part(&all_lines[code.upper_rows * kRowSymbols * kLineBits], code.rows - code.upper_rows,
                selected + code.lower_offset);
}

}  // namespace

void interleave_code_kernel(const WholeCode& code, const Bit* selected, Bit* channel) {
  constexpr std::array kByPairs = {send_code<1>, send_code<2>, send_code<3>};
  kByPairs[code.rows / 2 - 1](code, selected, channel);
}

void deinterleave_code_kernel(const WholeCode& code, const SoftBit* channel, SoftBit* selected) {
  constexpr std::array kByPairs = {receive_code<1>, receive_code<2>, receive_code<3>};
  kByPairs[code.rows / 2 - 1](code, channel, selected);
}

}  // namespace utralab::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace utralab {

HWY_EXPORT(interleave_code_kernel);
HWY_EXPORT(deinterleave_code_kernel);

void interleave_code(const WholeCode& code, const Bit* selected, Bit* channel) {
  HWY_DYNAMIC_DISPATCH(interleave_code_kernel)(code, selected, channel);
}

void deinterleave_code(const WholeCode& code, const SoftBit* channel, SoftBit* selected) {
  HWY_DYNAMIC_DISPATCH(deinterleave_code_kernel)(code, channel, selected);
}

}  // namespace utralab
#endif
