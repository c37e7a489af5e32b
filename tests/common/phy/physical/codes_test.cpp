#include <gtest/gtest.h>

#include <bitset>
#include <vector>

#include "common/phy/physical/code_plan.h"
#include "common/phy/physical/common_channels.h"
#include "common/phy/physical/link_timing.h"
#include "common/phy/physical/scrambling_code.h"
#include "common/phy/physical/sync_codes.h"
#include "tests/support/reference_data.h"

namespace utralab {
namespace {

TEST(ChannelCode, ChildrenRepeatTheirParentWithASign) {
  for (int factor = 2; factor <= 512; factor *= 2) {
    for (int index = 0; index < factor; ++index) {
      for (int i = 0; i < factor; ++i) {
        const float sign = index % 2 == 1 && i >= factor / 2 ? -1 : 1;
        const float parent = ChannelCode{factor / 2, index / 2}.chip(i % (factor / 2));
        ASSERT_EQ((ChannelCode{factor, index}.chip(i)), sign * parent);
      }
    }
  }
}

TEST(ChannelCode, AGridChannelIsItsCodeAfterSf16Spreading) {
  const ChannelCode code{128, 43};
  SignalBuffer grid(1, 256);
  GridChannel(code).add(grid[0], 1, {2, -1});
  for (int i = 0; i < 128; ++i) {
    Complex chip;
    for (int k = 0; k < 16; ++k)
      chip += grid[0][128 + i - i % 16 + k] * ChannelCode{16, k}.chip(i % 16);
    EXPECT_EQ(chip, Complex(2, -1) * code.chip(i));
  }
  EXPECT_EQ(GridChannel(code).despread(grid[0], 1), Complex(2, -1));
}

// The product uses the shortcut of figure 5. This runs the registers the whole way, as 4.3.2.2
// says.
TEST(ScramblingCode, TheUplinkCodeFollowsItsDefinition) {
  constexpr std::uint32_t kNumber = 0x9a3c71;
  constexpr int kShift = 16777232;
  std::uint32_t x = kNumber | 1U << 24;
  std::uint32_t y = (1U << 25) - 1;
  std::vector<bool> z(kShift + kFrameChips);
  for (auto&& bit : z) {
    bit = ((x ^ y) & 1) != 0;
    x = x >> 1 | ((x ^ x >> 3) & 1) << 24;
    y = y >> 1 | ((y ^ y >> 1 ^ y >> 2 ^ y >> 3) & 1) << 24;
  }
  const SignalBuffer code = uplink_scrambling_code(kNumber);
  for (int i = 0; i < kFrameChips; ++i) {
    const float second = (i % 2 == 0 ? 1.0F : -1.0F) * (z[kShift + i / 2 * 2] ? -1.0F : 1.0F);
    ASSERT_EQ(code[0][i], (z[i] ? -kHalfPowerAmplitude : kHalfPowerAmplitude) * Complex(1, second))
        << i;
  }
}

TEST(SyncCodes, EqualTheTables) {
  REQUIRE_REFERENCE_DATA();
  for (const TableRow& row : reference_table("ssc_allocation")) {
    for (int slot = 0; slot < kSlotsPerFrame; ++slot) {
      EXPECT_EQ(secondary_code_of(row.integer("group"), slot) + 1,
                row.integer("slot" + std::to_string(slot)));
    }
  }
  for (const TableRow& row : reference_table("sch_sequences")) {
    const int i = row.integer("i");
    EXPECT_EQ(kPrimaryInner[i], row.real("a"));
    EXPECT_EQ(kSecondaryInner[i], row.real("b"));
    EXPECT_EQ(kPrimaryOuter[i], row.real("psc_outer_sign"));
    EXPECT_EQ(secondary_outer(0)[i], row.real("ssc_z_outer_sign"));
  }
}

TEST(DedicatedPilots, EqualTheTables) {
  REQUIRE_REFERENCE_DATA();
  const auto bit = [](const TableRow& row, int n) {
    return static_cast<Bit>(row.integer("b" + std::to_string(n)));
  };
  const auto check_downlink = [&](const std::string& table, auto pilot) {
    for (const TableRow& row : reference_table(table)) {
      for (int n = 0; n < dpch::kPilots && row.integer("n_pilot") == 8; ++n) {
        EXPECT_EQ(pilot(row.integer("slot"), n), qpsk_symbol(bit(row, 2 * n), bit(row, 2 * n + 1)))
            << table;
      }
    }
  };
  check_downlink("dl_dpch_pilots_antenna1", dpch::pilot);
  check_downlink("unverified/dl_dpch_pilots_antenna2", dpch::diversity_pilot);
  for (const TableRow& row : reference_table("ul_dpcch_pilots")) {
    for (int n = 0; n < dpcch::kPilots && row.integer("n_pilot") == dpcch::kPilots; ++n) {
      EXPECT_EQ(dpcch::pilot(row.integer("slot"), n), bit(row, n));
    }
  }
}

TEST(CodePlan, NoTwoChannelsOverlapWhateverThePilotCode) {
  for (int pilot = 2; pilot < 256; ++pilot) {
    const CodePlan plan({.pilot_code = pilot, .power = {}});
    std::bitset<256> used;
    const auto take = [&](ChannelCode code) {
      const int width = 256 / code.spreading_factor;
      for (int k = code.index * width; k < (code.index + 1) * width; ++k) {
        EXPECT_FALSE(used[k]) << "pilot code " << pilot;
        used[k] = true;
      }
    };
    for (const ChannelCode code : {kCpichCode, kPccpchCode, ChannelCode{256, pilot}, plan.hsscch[0],
                                   plan.hsscch[1], plan.dpch, plan.spare}) {
      take(code);
    }
    for (int k = 0; k < plan.hs_codes - 1; ++k) take({16, plan.first_hs_code + k});
    for (const ChannelCode code : plan.ocns) take(code);
    EXPECT_GE(plan.hs_codes, pilot < 16 ? 15 : 7);
  }
}

TEST(LinkTiming, MatchesTheStandard) {
  // TS 25.211 7.7: m = T_TX_diff / 256 + 101, and the first HS-PDSCH starts 20 symbols in.
  EXPECT_EQ(kHsdpcchOffsetSymbols, 20 + 101);
  EXPECT_EQ(least_delay_slots(longest_lead_samples(2)), 2);
  EXPECT_EQ(least_delay_slots(longest_lead_samples(2) + 1), 3);
}

}  // namespace
}  // namespace utralab
