#include "common/fec/turbo_encoder.h"

#include <gtest/gtest.h>

#include "common/base/error.h"
#include "common/fec/turbo_interleaver.h"
#include "tests/common/fec/coding_channel.h"
#include "tests/support/each_instruction_set.h"

namespace utralab {
namespace {

/// Systematic, parity 1, parity 2, and each constituent's extra parity.
using FiveStreams = std::array<std::vector<Bit>, 5>;

/// Steps through the trellises bit by bit, and appends the code word to `streams`.
void append_plain_code_word(std::span<const Bit> block, FiveStreams& streams) {
  std::vector<std::uint16_t> source_index(block.size());
  turbo_interleaver(source_index);
  streams[0].insert(streams[0].end(), block.begin(), block.end());
  std::vector<Bit> tails;
  for (int constituent = 0; constituent < 2; ++constituent) {
    int state = 0;
    for (std::size_t i = 0; i < block.size() + turbo_trellis::kTailSteps; ++i) {
      const bool in_tail = i >= block.size();
      const int input =
          in_tail ? turbo_trellis::feedback(state) : block[constituent == 0 ? i : source_index[i]];
      if (in_tail) tails.push_back(static_cast<Bit>(input));
      (in_tail ? tails : streams[1 + constituent])
          .push_back(static_cast<Bit>(turbo_trellis::parity(state, input)));
      streams[3 + constituent].push_back(
          static_cast<Bit>(turbo_trellis::extra_parity(state, input)));
      state = turbo_trellis::next_state(state, input);
    }
    streams[3 + constituent].push_back(0);
  }
  for (std::size_t i = 0; i < tails.size(); ++i) streams[i % 3].push_back(tails[i]);
}

TEST(TurboEncoder, EncodesManyBlocksAsThePlainTrellisDoes) {
  Random random(1);
  TurboEncoder encoder;
  for (const int size : {40, 63, 64, 65, 66, 128, 40, 1001, 64, 5114}) {
    for (const int count : {1, 2, 8, 9, 17}) {
      const std::vector<Bit> blocks = random_block(random, count * size);
      FiveStreams expected;
      for (int n = 0; n < count; ++n) {
        append_plain_code_word(std::span(blocks).subspan(n * size, size), expected);
      }
      for_each_instruction_set([&] {
        FiveStreams out;
        out.fill(std::vector<Bit>(expected[0].size(), 2));
        encoder.encode_blocks(count, blocks, {out[0], out[1], out[2]}, {out[3], out[4]});
        EXPECT_TRUE(out == expected) << count << " blocks of " << size;
      });
    }
  }
}

TEST(TurboEncoder, RefusesUnequalBlocks) {
  const std::vector<Bit> blocks(81);
  std::vector<Bit> coded(3 * 88);
  TurboEncoder encoder;
  EXPECT_THROW(encoder.encode_blocks(2, blocks, thirds_of(coded)), InputError);
  EXPECT_THROW(encoder.encode_blocks(0, blocks, thirds_of(coded)), InputError);
}

}  // namespace
}  // namespace utralab
