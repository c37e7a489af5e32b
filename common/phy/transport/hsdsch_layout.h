// Where each coded bit of an HS-DSCH block goes: segmentation, both rate matching stages and bit
// collection (TS 25.212 4.5.2 to 4.5.5). The encoder and the decoder share this description.
#pragma once

#include <algorithm>
#include <array>

#include "common/fec/rate_matching.h"
#include "common/fec/turbo_code.h"
#include "common/phy/transport/hsdsch_format.h"

namespace utralab {

/// TS 25.212 4.2.2.2, for a block and its CRC.
struct CodeBlocks {
  constexpr explicit CodeBlocks(int block_bits)
      : count((block_bits + kHsdschCrcBits + kMaxTurboBlockBits - 1) / kMaxTurboBlockBits),
        bits(std::max(kMinTurboBlockBits, (block_bits + kHsdschCrcBits + count - 1) / count)),
        filler_bits(count * bits - block_bits - kHsdschCrcBits) {}

  /// Of one code block, in each of the three streams.
  constexpr int coded_bits() const { return bits + kTurboTailBitsPerStream; }
  /// Of all code blocks, in each of the three streams.
  constexpr int stream_bits() const { return count * coded_bits(); }

  int count;
  int bits;
  int filler_bits;  ///< Zeros that open the first code block.
};

inline constexpr int kMaxStreamBits = CodeBlocks(kMaxBlockBits).stream_bits();
static_assert(kUnlimitedSoftBufferBits == 3 * kMaxStreamBits);

/// TS 25.212 Tables 12 and 13.
struct RedundancyVersion {
  bool systematic_first;  ///< s
  int pattern;            ///< r
  int patterns;           ///< r_max
  int constellation;      ///< b
};
RedundancyVersion redundancy_version_of(Modulation modulation, int x_rv);

/// The second stage writes the "selected" bits: all systematic bits, then parity 2 and parity 1 in
/// turn, which is the order in which bit collection takes them.
struct HsdschLayout {
  struct Stream {
    RateMatcher first_stage;
    RateMatcher second_stage;
    int buffer_offset = 0;  ///< In the virtual IR buffer.
    int selected_offset = 0;
    int selected_stride = 1;
  };

  /// Neighbouring cells in one row of the collection matrix, all on one code.
  struct Run {
    int code;
    int row;
    int first_column;  ///< Within the code.
    int columns;
    int selected_offset;
    int selected_stride;
  };

  /// is_codable() must hold.
  HsdschLayout(const HsdschFormat& format, int soft_buffer_bits);

  /// Of the virtual IR buffer, as far as this block fills it.
  int buffer_bits() const {
    return streams[2].buffer_offset + streams[2].first_stage.output_bits();
  }

  /// Calls visit(Run) for runs that cover the collection matrix of 4.5.4.4 once.
  template <class Visit>
  void for_each_run(Visit visit) const {
    const int systematic_bits = streams[0].second_stage.output_bits();
    const int full_rows = systematic_bits / columns;     // N_r
    const int long_columns = systematic_bits % columns;  // N_c
    int systematic = 0;
    int parity = systematic_bits;
    for (int column = 0; column < columns;) {
      const int code = column / kHsPdschSymbols;
      const int code_end = (code + 1) * kHsPdschSymbols;
      const bool is_long = column < long_columns;
      const int count = (is_long ? std::min(code_end, long_columns) : code_end) - column;
      const int systematic_rows = full_rows + (is_long ? 1 : 0);
      const int parity_rows = rows - systematic_rows;
      const int first = column % kHsPdschSymbols;
      for (int row = 0; row < rows; ++row) {
        visit(row < systematic_rows
                  ? Run{code, row, first, count, systematic + row, systematic_rows}
                  : Run{code, row, first, count, parity + row - systematic_rows, parity_rows});
      }
      systematic += count * systematic_rows;
      parity += count * parity_rows;
      column += count;
    }
  }

  CodeBlocks code_blocks;
  RedundancyVersion version;
  int rows;
  int columns;
  std::array<Stream, 3> streams;  ///< Systematic, parity 1, parity 2.
};

}  // namespace utralab
