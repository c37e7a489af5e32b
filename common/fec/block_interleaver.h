// The first and second interleavers (TS 25.212 4.2.5 and 4.2.11), as permutations: element n is the
// input bit that is sent n-th.
#pragma once

#include <array>
#include <cstddef>

namespace utralab {

/// Writes by rows, reads the columns in the given order, and prunes the padding of the last row.
template <int Bits, std::size_t Columns>
constexpr std::array<int, Bits> block_interleaver(const std::array<int, Columns>& column_order) {
  std::array<int, Bits> order{};
  std::size_t sent = 0;
  for (const int column : column_order) {
    for (int bit = column; bit < Bits; bit += static_cast<int>(Columns)) order[sent++] = bit;
  }
  return order;
}

/// For a TTI of `Frames` radio frames.
template <int Bits, int Frames>
constexpr std::array<int, Bits> first_interleaver() {
  static_assert(8 % Frames == 0 && Bits % Frames == 0);
  // Each shorter pattern of Table 4 is the start of the longest, scaled down.
  constexpr std::array<int, 8> kLongest = {0, 4, 2, 6, 1, 5, 3, 7};
  std::array<int, Frames> columns{};
  for (int n = 0; n < Frames; ++n) columns[n] = kLongest[n] * Frames / 8;
  return block_interleaver<Bits>(columns);
}

template <int Bits>
constexpr std::array<int, Bits> second_interleaver() {
  constexpr std::array<int, 30> kTable7 = {0,  20, 10, 5,  15, 25, 3,  13, 23, 8,
                                           18, 28, 1,  11, 21, 6,  16, 26, 4,  14,
                                           24, 19, 9,  29, 12, 2,  7,  22, 27, 17};
  return block_interleaver<Bits>(kTable7);
}

}  // namespace utralab
