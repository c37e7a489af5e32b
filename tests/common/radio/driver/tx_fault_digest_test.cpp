#include "common/radio/driver/tx_fault_digest.h"

#include <gtest/gtest.h>

namespace utralab {
namespace {

TEST(TxFaultDigest, AStallCountsTheSameWhateverTheAntennasAndTheDuc) {
  for (const int reports_a_block : {1, 4 * 16}) {
    TxFaultDigest digest;
    int underflows = 0;
    int late_blocks = 0;
    // The radio runs dry at block 100, and has 40 more as its clock reaches block 130.
    for (int block = 0; block < 140; ++block) digest.note_sent(block * kBlockSamples);
    for (int antenna = 0; antenna < 4; ++antenna) {
      if (digest.take({TxFault::Kind::underflow, 100 * kBlockSamples + antenna % 2})) ++underflows;
    }
    for (int n = 0; n < 30 * reports_a_block; ++n) {
      const SampleTime now = 129 * kBlockSamples + 500 + n / reports_a_block;
      late_blocks += digest.take({TxFault::Kind::late_packet, now}).value_or(TxFault{}).late_blocks;
    }
    EXPECT_EQ(underflows, 1);
    EXPECT_EQ(late_blocks, 30);
  }
}

}  // namespace
}  // namespace utralab
