#include "common/phy/transport/whole_code.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <vector>

#include "common/base/random.h"
#include "common/fec/block_interleaver.h"
#include "tests/support/each_instruction_set.h"

namespace utralab {
namespace {

constexpr int kCodeSymbols = 480;

/// Calls visit(selected index, channel index, inverted) for each bit, one by one.
void for_each_plain_route(const WholeCode& code, auto visit) {
  const auto sources = second_interleaver<2 * kCodeSymbols>();
  for (int pair = 0; 2 * pair < code.rows; ++pair) {
    for (int n = 0; n < 2 * kCodeSymbols; ++n) {
      const int column = sources[n] / 2;
      const int row = 2 * pair + sources[n] % 2;
      const int selected =
          row < code.upper_rows
              ? code.upper_offset + column * code.upper_rows + row
              : code.lower_offset + column * (code.rows - code.upper_rows) + row - code.upper_rows;
      const PairMove move = code.moves[pair];
      visit(selected, code.channel_offset + n / 2 * code.rows + 2 * move.to + n % 2, move.inverted);
    }
  }
}

TEST(WholeCode, MovesEachBitAsPlainCodeDoes) {
  Random random(1);
  for (const int rows : {2, 4, 6}) {
    for (int upper_rows = 1; upper_rows <= rows; ++upper_rows) {
      std::array<PairMove, WholeCode::kMaxPairs> moves{};
      for (int pair = 0; pair < rows / 2; ++pair) {
        moves[pair] = {(pair + upper_rows) % (rows / 2), random.chance(0.5)};
      }
      const WholeCode code{rows, moves, upper_rows, 1, upper_rows * kCodeSymbols + 3, rows};
      std::vector<Bit> bits(rows * kCodeSymbols + 3);
      for (Bit& bit : bits) bit = random.next() & 1;
      std::vector<SoftBit> soft(rows * (kCodeSymbols + 1));
      for (SoftBit& value : soft) {
        value = random.chance(0.1) ? SoftBit{INT16_MIN} : static_cast<SoftBit>(random.next());
      }

      std::vector<Bit> expected_sent(soft.size(), 2);
      std::vector<SoftBit> expected_back(bits.size(), 77);
      for_each_plain_route(code, [&](int selected, int channel, bool inverted) {
        expected_sent[channel] = bits[selected] ^ (inverted ? 1 : 0);
        expected_back[selected] =
            inverted ? static_cast<SoftBit>(std::min(-soft[channel], 32767)) : soft[channel];
      });
      for_each_instruction_set([&] {
        std::vector<Bit> sent(soft.size(), 2);
        interleave_code(code, bits.data(), sent.data());
        EXPECT_TRUE(sent == expected_sent) << upper_rows << " of " << rows;
        std::vector<SoftBit> back(bits.size(), 77);
        deinterleave_code(code, soft.data(), back.data());
        EXPECT_TRUE(back == expected_back) << upper_rows << " of " << rows;
      });
    }
  }
}

}  // namespace
}  // namespace utralab
