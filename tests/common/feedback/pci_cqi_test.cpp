#include "common/feedback/pci_cqi.h"

#include <gtest/gtest.h>

#include "common/base/random.h"
#include "common/feedback/weight_algebra.h"
#include "common/phy/transport/cqi_table_proposal.h"
#include "tests/support/reference_data.h"

namespace utralab {
namespace {

CqiMap cqi_map_of(int category, HsdpcchFormat format = HsdpcchFormat::rel7) {
  LinkConfig config;
  config.hsdsch.mimo = MimoMode::dual_stream;
  config.hsdpcch.format = format;
  config.ue.category = category;
  return CqiMap(HsdschSetup(config));
}

/// B for receive antennas with these gains from the two branches, and noise of unit power.
WeightMatrix gain_through(std::initializer_list<Weights> antennas) {
  WeightMatrix gain{};
  for (const Weights& h : antennas) {
    for (int row = 0; row < 2; ++row) {
      for (int column = 0; column < 2; ++column) gain[row][column] += std::conj(h[row]) * h[column];
    }
  }
  return gain;
}

SinrsByPrecoder orthogonal_channel(float snr_db) {
  const float amplitude = amplitude_from_db(snr_db);
  return precoder_sinrs(gain_through({{amplitude, 0}, {0, amplitude}}), kRelease99Branches, 0.631F);
}

TEST(Precoders, MatchTable7JAndAreOrthonormal) {
  REQUIRE_REFERENCE_DATA();
  for (const TableRow& row : reference_table("mimo_pci_weights")) {
    const int pci = row.integer("pci");
    const BeamsOfTwo beams = precoded_beams(kRelease99Branches, pci);
    const Complex w2(std::complex(row.real("w2_re"), row.real("w2_im")));
    EXPECT_EQ(beams[0], (Weights{kHalfPowerAmplitude, w2}));
    EXPECT_EQ(beams[1], (Weights{kHalfPowerAmplitude, -w2}));
    EXPECT_EQ(beams[1], precoded_beams(kRelease99Branches, opposite_precoder(pci))[0]);
    EXPECT_NEAR(std::abs(inner_product(beams[0], beams[1])), 0, 1e-6);
  }
}

TEST(Precoders, TheTwoSinrsAddUpToTheChannelsCapacity) {
  Random random(1);
  const auto draw = [&] { return 5.0F * random.complex_normal(); };
  for (int trial = 0; trial < 20; ++trial) {
    const WeightMatrix gain = gain_through({{draw(), draw()}, {draw(), draw()}});
    // det(I + p B), where a symbol of each stream has the energy p.
    const float p = 16 * 0.5F / 30;
    const float capacity =
        (1 + p * gain[0][0].real()) * (1 + p * gain[1][1].real()) - p * p * power_of(gain[0][1]);
    for (const PrecoderSinrs& sinrs : precoder_sinrs(gain, kRelease99Branches, 0.5F)) {
      const float product = (1 + power_from_db(sinrs.together_db[0]) / 15) *
                            (1 + power_from_db(sinrs.together_db[1]) / 15);
      EXPECT_NEAR(product / capacity, 1, 1e-3);
    }
  }
}

TEST(CqiMap, AChannelOfRankOneGetsOneBlockOnTheMatchingPrecoder) {
  const CqiMap map = cqi_map_of(20);
  for (int pci = 0; pci < kPrecoders; ++pci) {
    const Weights beam = precoded_beams(kRelease99Branches, pci)[0];
    const WeightMatrix gain =
        gain_through({{5.0F * std::conj(beam[0]), 5.0F * std::conj(beam[1])}});
    for (const CqiType type : {CqiType::a, CqiType::b}) {
      const CqiReport report = map.choose(type, precoder_sinrs(gain, kRelease99Branches, 0.631F));
      EXPECT_EQ(report.pci, pci);
      EXPECT_EQ(map.meaning(report).blocks, 1);
    }
  }
}

TEST(CqiMap, RatesRiseWithTheSnrFromNothingToTheCategorysPeak) {
  for (const HsdpcchFormat format : {HsdpcchFormat::rel7, HsdpcchFormat::proposal}) {
    for (int category = kFirstMimoCategory; category <= kUeCategories; ++category) {
      const CqiMap map = cqi_map_of(category, format);
      EXPECT_EQ(map.choose(CqiType::a, orthogonal_channel(-30)).cqi, 0);
      EXPECT_EQ(map.choose(CqiType::a, precoder_sinrs({}, kRelease99Branches, 1)).cqi, 0);
      int bits = 0;
      for (int snr_db = -15; snr_db <= 40; ++snr_db) {
        const SinrsByPrecoder sinrs = orthogonal_channel(static_cast<float>(snr_db));
        const CqiMeaning& meaning = map.meaning(map.choose(CqiType::a, sinrs));
        EXPECT_GE(meaning.bits, bits);
        bits = meaning.bits;
        EXPECT_LE(map.meaning(map.choose(CqiType::b, sinrs)).blocks, 1);
        EXPECT_LE(map.meaning(map.choose(CqiType::a, sinrs, 9000)).bits, 9000);
      }
      EXPECT_LE(bits, 2 * ue_category(category, true).max_block_bits);
      EXPECT_GE(bits, 2 * 22955 - 500);
      if (format == HsdpcchFormat::rel7) {
        EXPECT_EQ(map.choose(CqiType::a, orthogonal_channel(40)).cqi, 255);
      }
    }
  }
}

TEST(CqiMap, ReportsForTwoBlocksReadAsTheCqiOfOneOnTheSameChannel) {
  for (const HsdpcchFormat format : {HsdpcchFormat::rel7, HsdpcchFormat::proposal}) {
    const CqiMap map = cqi_map_of(16, format);
    int two_block_reports = 0;
    for (int snr_db = -15; snr_db <= 40; ++snr_db) {
      const SinrsByPrecoder sinrs = orthogonal_channel(static_cast<float>(snr_db));
      const CqiReport alone = map.choose(CqiType::b, sinrs);
      const CqiMeaning& type_a = map.meaning(map.choose(CqiType::a, sinrs));
      EXPECT_EQ(map.meaning(alone).plain_cqi, alone.cqi);
      if (type_a.blocks < 2) continue;
      ++two_block_reports;
      EXPECT_NEAR(type_a.plain_cqi, alone.cqi, 2) << snr_db;
    }
    EXPECT_GT(two_block_reports, 20);
  }
}

TEST(CqiMap, TypeAIs15Cqi1PlusCqi2Plus31) {
  const CqiMap map = cqi_map_of(16);
  const CqiMeaning& meaning = map.meaning({15 * 9 + 4 + 31, CqiType::a});
  EXPECT_EQ(meaning.bits, 20617 + 8574);
  SinrsByPrecoder sinrs{};
  sinrs[2].together_db = meaning.sinr_db;
  EXPECT_EQ(map.choose(CqiType::a, sinrs), (CqiReport{170, CqiType::a, 2}));
  EXPECT_EQ(map.meaning({30, CqiType::a}).blocks, 1);
}

TEST(CqiMap, TheProposalsSizesRoundDownToOnesThatCanBeSignalled) {
  const CqiMap map = cqi_map_of(16, HsdpcchFormat::proposal);
  EXPECT_EQ(map.meaning({255, CqiType::a}).bits, 2 * 26490);
  // Row 85 has 23791 bits, which is no size of TS 25.321.
  EXPECT_EQ(map.meaning({85, CqiType::a}).bits, 23370);
  for (int cqi = 1; cqi <= kMaxProposalCqi; ++cqi) {
    const ProposalCqiEntry& entry = proposal_cqi_entry(cqi);
    const int tabled = entry.block_bits[0] + entry.block_bits[1];
    EXPECT_LE(map.meaning({cqi, CqiType::a}).bits, tabled);
    EXPECT_GE(map.meaning({cqi, CqiType::a}).bits, tabled * 0.95) << cqi;
  }
}

}  // namespace
}  // namespace utralab
