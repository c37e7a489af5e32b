// What the turbo encoder and decoder share: sizes, layout and trellis. TS 25.212 4.2.3.2.
#pragma once

#include <cstddef>
#include <span>
#include <type_traits>

namespace utralab {

inline constexpr int kMinTurboBlockBits = 40;
inline constexpr int kMaxTurboBlockBits = 5114;
/// Each stream of a K-bit block has this many values beyond K.
inline constexpr int kTurboTailBitsPerStream = 4;

/// A code word as bit separation (4.2.7.4.1) leaves it: serial bit 3i + s, of 3K + 12, is element
/// i of stream s. So the tail bits are dealt out over all three streams.
template <class T>
struct TurboStreams {
  std::span<T> systematic;
  std::span<T> parity1;
  std::span<T> parity2;

  T& serial(std::size_t index) const {
    return (index % 3 == 0 ? systematic : index % 3 == 1 ? parity1 : parity2)[index / 3];
  }

  operator TurboStreams<const T>() const requires(!std::is_const_v<T>) {
    return {systematic, parity1, parity2};
  }
};

/// A second parity bit from each constituent, which lowers the rate to 1/5 (TR 25.848 6.8.1.1). A
/// stream has K values, the three of its constituent's tail, and a last that is always 0. Both
/// streams are empty for the standard's code.
template <class T>
struct ExtraParity {
  std::span<T> first;
  std::span<T> second;

  bool empty() const { return first.empty() && second.empty(); }
};

/// Throws InputError unless `block_bits` is from 40 to 5114.
void check_turbo_block_size(std::size_t block_bits);

/// As check_turbo_block_size(), and also throws unless each stream has `block_bits` + 4 values.
void check_turbo_sizes(std::size_t block_bits, std::size_t systematic, std::size_t parity1,
                       std::size_t parity2);

/// The constituent encoder of figure 4. A state has the newest of its three cells highest.
namespace turbo_trellis {

inline constexpr int kStates = 8;
inline constexpr int kTailSteps = 3;

/// The taps D^2 + D^3 of g0. As the input, this bit shifts in a zero, which ends the trellis.
constexpr int feedback(int state) { return (state >> 1 ^ state) & 1; }
constexpr int next_state(int state, int input) {
  return (input ^ feedback(state)) << 2 | state >> 1;
}
/// g1 = 1 + D + D^3.
constexpr int parity(int state, int input) {
  return (input ^ feedback(state) ^ state >> 2 ^ state) & 1;
}
/// 1 + D + D^2 + D^3, for ExtraParity.
constexpr int extra_parity(int state, int input) { return parity(state, input) ^ (state >> 1 & 1); }

}  // namespace turbo_trellis
}  // namespace utralab
