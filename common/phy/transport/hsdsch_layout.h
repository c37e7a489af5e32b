// Where each coded bit of an HS-DSCH block goes: segmentation, both rate matching stages and bit
// collection (TS 25.212 4.5.2 to 4.5.5). The encoder and the decoder share this description.
//
// TR 25.848's rules (6.8.1.1) buffer the whole rate 1/5 code word, whose parity is a usual pair of
// streams and an extra pair. A version takes evenly spaced bits of one pair, and of the other only
// what does not fit there:
//
//   version   Chase                 partial               full
//   0         systematic, usual     systematic, usual     systematic, usual
//   1                               systematic, extra     extra
//   2                                                     usual
#pragma once

#include <algorithm>
#include <array>
#include <span>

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

static_assert(kUnlimitedSoftBufferBits == 3 * CodeBlocks(kMaxBlockBits).stream_bits());

/// No block of up to `block_bits` has longer streams. A smaller one may have more filler bits.
constexpr int most_stream_bits(int block_bits) {
  return CodeBlocks(block_bits).stream_bits() + CodeBlocks(block_bits).count;
}

/// TS 25.212 Tables 12 and 13.
struct RedundancyVersion {
  bool systematic_first;  ///< s
  int pattern;            ///< r
  int patterns;           ///< r_max
  int constellation;      ///< b
};
RedundancyVersion redundancy_version_of(Modulation modulation, int x_rv);

/// The second stage writes the "selected" bits: all systematic bits, then parity 2 and parity 1 in
/// turn, which is the order in which bit collection takes them. The extra pair follows likewise.
struct HsdschLayout {
  static constexpr int kUsualStreams = 3;
  static constexpr int kStreams = 5;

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
  HsdschLayout(const HsdschFormat& its_format, int soft_buffer_bits);

  /// Of the virtual IR buffer, as far as this block fills it.
  int buffer_bits() const {
    const Stream& last = streams[stream_count - 1];
    return last.buffer_offset + last.first_stage.output_bits();
  }
  std::span<const Stream> used_streams() const { return std::span(streams).first(stream_count); }
  /// With separate mapping, the first columns hold the systematic bits, and no others.
  int systematic_columns() const { return streams[0].second_stage.output_bits() / rows; }

  /// Calls visit(Run) for runs that cover the collection matrix of 4.5.4.4 once.
  template <class Visit>
  void for_each_run(Visit visit) const {
    const int systematic_bits = streams[0].second_stage.output_bits();
    const bool separate = format.separate_mapping;
    const int short_rows = separate ? 0 : systematic_bits / columns;  // N_r
    const int long_rows = separate ? rows : short_rows + 1;
    const int long_columns = separate ? systematic_columns() : systematic_bits % columns;  // N_c
    const int code_columns = format.symbols_per_code();
    int systematic = 0;
    int parity = systematic_bits;
    for (int column = 0; column < columns;) {
      const int code = column / code_columns;
      // Short runs keep their symbols in the first-level cache from one row to the next.
      const int end = std::min((code + 1) * code_columns, column + kHspdschSymbols);
      const bool is_long = column < long_columns;
      const int count = (is_long ? std::min(end, long_columns) : end) - column;
      const int systematic_rows = is_long ? long_rows : short_rows;
      const int parity_rows = rows - systematic_rows;
      const int first = column % code_columns;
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

  HsdschFormat format;
  CodeBlocks code_blocks;
  RedundancyVersion version{};
  int rows;
  int columns;
  /// Systematic, parity 1, parity 2, and the extra parity of each constituent.
  std::array<Stream, kStreams> streams;
  int stream_count = kUsualStreams;  ///< Those that some version of this format sends.

 private:
  void match_standard(int soft_buffer_bits);
  void match_study();
};

}  // namespace utralab
