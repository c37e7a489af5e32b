// A linked UE that reads BCH blocks which are not its network's.
#include <gtest/gtest.h>

#include "common/phy/transport/system_information.h"
#include "tests/tools/linksim/links.h"

namespace utralab {
namespace {

/// Drowns the P-CCPCH in a foreign one for so many blocks.
bool stays_up_through_foreign_blocks(int blocks) {
  constexpr int kFirstFrame = 20;
  std::array<Bit, kBchBlockBits> block{};
  write_bch_block(kFirstFrame, block);
  block[100] ^= 1;
  std::array<Bit, kBchCodedBits> bits{};
  encode_bch(block, bits);
  const DownlinkScramblingCode scrambling(0);

  const auto link = link_with(
      {"cell.antennas=1", "channel.model=static", "link.samples_per_chip=1", "service=dch"});
  link->tap_downlink([&](SampleTime first, Signals chips) {
    for (int i = 0; i < chips.size; ++i) {
      const ChipTime chip = first / kSamplesPerChip + i;
      const auto frame = static_cast<int>(chip / kFrameChips) - kFirstFrame;
      const int in_frame = floor_mod(chip, kFrameChips);
      const int in_slot = in_frame % kSlotChips / kSymbolChips;
      if (frame < 0 || frame >= 2 * blocks || in_slot == 0) continue;
      const int n = frame % 2 * kBchFrameBits +
                    2 * (in_frame / kSlotChips * kPccpchSymbolsPerSlot + in_slot - 1);
      chips[0].add(i, kFullPowerRms * kPccpchCode.chip(in_frame % kSymbolChips) *
                          qpsk_symbol(bits[n], bits[n + 1]) * scrambling.chips()[in_frame]);
    }
  });
  link->run(samples_in(0.3));
  EXPECT_TRUE(link->ue().has_been_up());
  return link->ue().latest().state == LinkState::up;
}

TEST(ForeignBch, OneBlockMayBeChanceButTwoSilenceTheUe) {
  EXPECT_TRUE(stays_up_through_foreign_blocks(1));
  EXPECT_FALSE(stays_up_through_foreign_blocks(2));
}

}  // namespace
}  // namespace utralab
