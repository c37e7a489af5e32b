// The coding chain with the parameters of TR 25.848.
#include <gtest/gtest.h>

#include <algorithm>
#include <set>

#include "common/phy/study/study_setup.h"
#include "tests/common/phy/transport/test_link.h"

namespace utralab {
namespace {

struct StudyChain {
  explicit StudyChain(const StudyConfig& config)
      : setup(config),
        mcs(config.fixed_mcs),
        buffer_bits(whole_code_word_bits(setup.capacity().block_bits)),
        link{.encoder = HsdschEncoder(setup.capacity()),
             .decoder = HsdschDecoder(setup.capacity()),
             .buffer = SoftBuffer(buffer_bits),
             .block = {}} {}

  HsdschFormat format(int version = 0) const {
    return setup.format(mcs, setup.config().codes, version);
  }

  /// The share of blocks that are still wrong after so many transmissions.
  double errors(float es_n0_db, int transmissions, int blocks) {
    int lost = 0;
    for (int n = 0; n < blocks; ++n) {
      link.start_block(format().block_bits);
      bool arrived = false;
      for (int k = 0; k < transmissions && !arrived; ++k) {
        arrived = link.transmit(format(k % setup.versions()), buffer_bits, es_n0_db);
      }
      lost += arrived ? 0 : 1;
    }
    return static_cast<double>(lost) / blocks;
  }

  /// How many bits of each stream of the code word a version sends.
  std::vector<int> sent_bits(int version) const {
    std::vector<int> sent;
    for (const HsdschLayout::Stream& stream : HsdschLayout(format(version), buffer_bits).streams) {
      sent.push_back(stream.second_stage.output_bits());
    }
    return sent;
  }

  StudySetup setup;
  int mcs;
  int buffer_bits;
  test_link::HarqLink link;
};

TEST(StudyChain, BlockSizesAreThoseOfTables33To35) {
  constexpr std::array<int, 3> kSlots = {1, 5, 15};
  constexpr int kTwentyCodes[3][7] = {{800, 1600, 2400, 3600, 3200, 4800, 7200},
                                      {4000, 8000, 12000, 18000, 16000, 24000, 36000},
                                      {12000, 24000, 36000, 54000, 48000, 72000, 108000}};
  constexpr int kOneCode[3][7] = {{40, 80, 120, 180, 160, 240, 360},
                                  {200, 400, 600, 900, 800, 1200, 1800},
                                  {600, 1200, 1800, 2700, 2400, 3600, 5400}};
  for (int table = 0; table < 3; ++table) {
    const StudySetup setup({.tti_slots = kSlots[table]});
    for (int mcs = 1; mcs <= kStudyMcsCount; ++mcs) {
      EXPECT_EQ(setup.block_bits(mcs, 20), kTwentyCodes[table][mcs - 1]);
      EXPECT_EQ(setup.block_bits(mcs, 1), kOneCode[table][mcs - 1]);
    }
  }
}

TEST(StudyChain, CodeReuseHasTheRatesOfTables28And29) {
  const auto mbps = [](int streams, int mcs, double code_rate) {
    const StudySetup setup(
        {.fixed_mcs = mcs, .code_rate = code_rate, .tti_slots = 15, .streams = streams});
    return setup.block_bits(mcs, 20) / 1e4;
  };
  EXPECT_EQ(mbps(2, 4, 0), 10.8);
  EXPECT_EQ(mbps(4, 2, 0.5625), 10.8);
  EXPECT_EQ(mbps(2, 6, 0), 14.4);
  EXPECT_EQ(mbps(4, 3, 0), 14.4);
  EXPECT_EQ(mbps(4, 4, 0), 21.6);
}

TEST(StudyChain, PuncturingDoublesTheRateUpToMcs5) {
  const StudySetup punctured({.punctured = true});
  for (int mcs = 1; mcs <= 5; ++mcs) {
    EXPECT_EQ(punctured.block_bits(mcs, 20), 2 * StudySetup({}).block_bits(mcs, 20));
  }
  EXPECT_FALSE(punctured.allows(6));
}

TEST(StudyChain, EveryShapeComesBackWhole) {
  Random random(1);
  for (int trial = 0; trial < 60; ++trial) {
    StudyChain chain({.fixed_mcs = 1 + trial % 7,
                      .codes = trial < 7 ? 20 : 3 + random.below(6),
                      .tti_slots = trial == 6 ? 15 : std::array{0, 1, 3, 5}[random.below(4)],
                      .streams = trial == 6 ? 4 : 1 << random.below(3),
                      .harq = HarqScheme::partial_ir,
                      .separate_mapping = random.chance(0.5)});
    chain.link.start_block(chain.format().block_bits);
    EXPECT_TRUE(chain.link.transmit(chain.format(), chain.buffer_bits, 30)) << trial;
  }
}

TEST(StudyChain, ThresholdsAreWithinHalfADecibel) {
  for (const bool punctured : {false, true}) {
    for (int mcs = 1; mcs <= (punctured ? 5 : kStudyMcsCount); ++mcs) {
      StudyChain chain({.fixed_mcs = mcs, .tti_slots = 1, .punctured = punctured});
      const float threshold_db = chain.setup.thresholds_db()[mcs];
      EXPECT_GT(chain.errors(threshold_db - 0.5F, 1, 20), 0.1) << mcs;
      EXPECT_LT(chain.errors(threshold_db + 0.5F, 1, 20), 0.1) << mcs;
    }
  }
}

TEST(StudyChain, VersionsSendWhatTheStudyDescribes) {
  // 7200 bits, the CRC and two tails make streams of 7232, in 9600 channel bits.
  const StudyChain partial({.fixed_mcs = 7, .tti_slots = 1, .harq = HarqScheme::partial_ir});
  EXPECT_EQ(partial.sent_bits(0), (std::vector{7232, 1184, 1184, 0, 0}));
  EXPECT_EQ(partial.sent_bits(1), (std::vector{7232, 0, 0, 1184, 1184}));
  const StudyChain full({.fixed_mcs = 7, .tti_slots = 1, .harq = HarqScheme::full_ir});
  EXPECT_EQ(full.sent_bits(1), (std::vector{0, 0, 0, 4800, 4800}));
  EXPECT_EQ(full.sent_bits(2), (std::vector{0, 4800, 4800, 0, 0}));
  EXPECT_EQ(StudyChain({.fixed_mcs = 1, .tti_slots = 1}).sent_bits(0),
            (std::vector{828, 828, 828, 358, 358}));
}

TEST(StudyChain, SeparateMappingKeepsTheSystematicSymbolsAcrossVersions) {
  for (const int mcs : {4, 7}) {
    StudyChain chain({.fixed_mcs = mcs,
                      .tti_slots = 3,
                      .harq = HarqScheme::partial_ir,
                      .separate_mapping = true});
    chain.link.start_block(chain.format().block_bits);
    std::array<std::vector<Bit>, 2> sent;
    for (int version = 0; version < 2; ++version) {
      sent[version].resize(chain.format().channel_bits());
      chain.link.encoder.encode(chain.format(version), chain.buffer_bits, chain.link.block,
                                sent[version]);
    }
    EXPECT_NE(sent[0], sent[1]);
    const HsdschLayout layout(chain.format(), chain.buffer_bits);
    const StudySymbolOrder order(chain.format());
    const int per_code = chain.format().symbols_per_code();
    EXPECT_GE(layout.systematic_columns() * layout.rows, layout.code_blocks.stream_bits());
    for (int column = 0; column < layout.systematic_columns(); ++column) {
      const int bit = (order.symbol_of(column % per_code) + column / per_code) * layout.rows;
      ASSERT_TRUE(std::equal(&sent[0][bit], &sent[0][bit] + layout.rows, &sent[1][bit])) << column;
    }
  }
}

TEST(StudyChain, TheSymbolOrderUsesEachSymbolOnce) {
  for (const int slots : {1, 5}) {
    const HsdschFormat format = StudySetup({.tti_slots = slots, .streams = 4}).format(2, 7, 0);
    const StudySymbolOrder order(format);
    std::set<int> symbols;
    for (int column = 0; column < format.symbols_per_code(); ++column) {
      for (int code = 0; code < format.codes; ++code)
        symbols.insert(order.symbol_of(column) + code);
    }
    EXPECT_EQ(std::ssize(symbols), format.symbols());
    EXPECT_EQ(*symbols.rbegin(), format.symbols() - 1);
  }
}

}  // namespace
}  // namespace utralab
