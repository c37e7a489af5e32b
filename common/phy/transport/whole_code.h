// The vector kernels of HsdschInterleaver, for a code whose columns of the collection matrix all
// have the same number of systematic bits. At most one code of a transmission is otherwise.
#pragma once

#include <span>

#include "common/base/bits.h"

namespace utralab {

/// What constellation rearrangement does to a pair of a symbol's bits.
struct PairMove {
  int to;
  bool inverted;
};

struct WholeCode {
  static constexpr int kMaxPairs = 3;

  int rows;
  std::span<const PairMove, kMaxPairs> moves;
  /// Each column takes this many selected bits from `upper_offset` on, and its others, if any, from
  /// `lower_offset` on.
  int upper_rows = 0;
  int upper_offset = 0;
  int lower_offset = 0;
  int channel_offset = 0;
};

void interleave_code(const WholeCode& code, const Bit* selected, Bit* channel);
void deinterleave_code(const WholeCode& code, const SoftBit* channel, SoftBit* selected);

}  // namespace utralab
