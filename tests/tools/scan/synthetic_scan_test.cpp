// The scanner on our own Node B, and on noise.
#include <gtest/gtest.h>

#include <cstdlib>
#include <set>

#include "common/base/random.h"
#include "common/base/units.h"
#include "nodeb/downlink/cell_transmitter.h"
#include "tests/support/refusal.h"
#include "tests/tools/scan/test_recordings.h"
#include "tools/scan/output/scan_output.h"

namespace utralab {
namespace {

using ::testing::HasSubstr;

Samples white_noise(int samples, float rms) {
  Random random(1, "scan noise");
  Samples noise(samples);
  for (Complex& sample : noise) sample = rms * random.complex_normal();
  return noise;
}

struct MixedCell {
  int code;
  int delay_samples;  ///< Of a frame with SFN 2, less the transmitter's own delay.
  double power_db = 0;
  double offset_hz = 0;
  float cpich = 0.1F;
  bool sch = true;

  double frame_start() const { return delay_samples + 2 * CellTransmitter::kDelayChips; }
};

/// One antenna, at full load: OCNS takes what the common channels leave.
void add_cell(const MixedCell& cell, Samples& samples) {
  CellConfig config{.antennas = 1, .scrambling_code = cell.code, .power = {.cpich = cell.cpich}};
  if (!cell.sch) config.power.pccpch = 0;
  CellTransmitter transmitter(config, CodePlan(config), cell.code);
  SignalBuffer sent(1, kBlockSamples);
  const double amplitude = amplitude_from_db(cell.power_db) / kFullPowerRms;
  std::int64_t time = cell.delay_samples - 2 * kFrameSamples;
  for (Block block; time < std::ssize(samples); ++block) {
    DownlinkGrid grid = transmitter.begin(block);
    transmitter.finish(grid, sent.view());
    for (int i = 0; i < kBlockSamples; ++i, ++time) {
      if (time < 0 || time >= std::ssize(samples)) continue;
      const double phase = kTwoPi * cell.offset_hz * static_cast<double>(time) / kSampleRateHz;
      samples[time] += sent[0][i] * Complex(std::polar(amplitude, phase));
    }
  }
}

TEST(SyntheticScan, FindsNoCellInNoise) {
  EXPECT_TRUE(scan_samples(white_noise(10 * kFrameSamples, 1)).cells.empty());
}

TEST(SyntheticScan, RefusesSilence) {
  EXPECT_REFUSAL(scan_samples(Samples(kFrameSamples, Complex(3, 4))), "is silent");
}

TEST(SyntheticScan, FindsEightCellsDownToMinusSixteenDecibels) {
  // Two share a code group, and two their timing. Half of white noise passes the receive filter.
  constexpr float kCpich = 0.35F;
  const std::vector<std::pair<MixedCell, double>> wanted{
      {{17, 1000, 0, 40}, -11},   {{300, 52345, 0, -90}, -12}, {{301, 52857, 0, -90}, -13},
      {{511, 76000, 0, 10}, -14}, {{0, 30011, 0, 100}, -15},   {{128, 1000, 0, 0}, -15.5},
      {{77, 9999, 0, -30}, -16},  {{420, 64001, 0, 60}, -16}};
  double cells_power = 0;
  for (const auto& [cell, ec_io_db] : wanted) cells_power += power_from_db(ec_io_db) / kCpich;
  Samples samples =
      white_noise(10 * kFrameSamples, static_cast<float>(std::sqrt(2 * (1 - cells_power))));
  for (auto [cell, ec_io_db] : wanted) {
    cell.cpich = kCpich;
    cell.power_db = ec_io_db - db_from_power(kCpich);
    add_cell(cell, samples);
  }
  const ScanResult result = scan_samples(samples);
  EXPECT_EQ(result.cells.size(), wanted.size());
  for (const auto& [cell, ec_io_db] : wanted) {
    const auto found = std::ranges::find(result.cells, cell.code, &ScannedCell::scrambling_code);
    ASSERT_NE(found, result.cells.end()) << cell.code;
    EXPECT_NEAR(found->cpich_ec_io_db, ec_io_db, 0.5);
    EXPECT_NEAR(found->frame_start_sample, cell.frame_start(), 0.3);
    EXPECT_NEAR(found->frequency_offset_hz, cell.offset_hz, 5);
    EXPECT_EQ(found->sfn_at_frame_start, 2);
    EXPECT_EQ(found->antennas, 1);
    EXPECT_TRUE(found->hs.empty());
  }
}

TEST(SyntheticScan, FindsAnInvertedCellWithNoSchOffCentre) {
  const MixedCell cell{.code = 333, .delay_samples = 40001, .offset_hz = 21e3, .sch = false};
  Samples samples = white_noise(3 * kFrameSamples, 0.5F);
  add_cell(cell, samples);
  for (Complex& sample : samples) sample = std::conj(sample);
  const ScanResult result = scan_samples(samples);
  ASSERT_EQ(result.cells.size(), 1);
  EXPECT_EQ(result.cells[0].scrambling_code, cell.code);
  EXPECT_NEAR(result.cells[0].frame_start_sample, cell.frame_start(), 0.3);
  EXPECT_NEAR(result.cells[0].frequency_offset_hz, -cell.offset_hz, 10);
}

TEST(SyntheticScan, MeasuresEchoesAndCodePowers) {
  Samples samples = white_noise(4 * kFrameSamples, 0.05F);
  add_cell({.code = 5, .delay_samples = 700}, samples);
  add_cell({.code = 5, .delay_samples = 700 + 77, .power_db = -8}, samples);
  const ScanResult result = scan_samples(samples);
  ASSERT_EQ(result.cells.size(), 1);
  const std::vector<MeasuredProfile::Peak> paths = result.cells[0].delay_profile.paths();
  ASSERT_EQ(paths.size(), 2);
  EXPECT_NEAR(paths[1].delay_chips, 38.5, 0.05);
  EXPECT_NEAR(db_from_power(paths[1].power), -8, 0.5);
  // The P-CCPCH is 2 dB under the CPICH, and is off for a tenth of the time.
  EXPECT_NEAR(result.cells[0].code_power_db[1], -2.46, 0.3);
  EXPECT_LT(result.cells[0].code_power_db[100], -25);
}

TEST(SyntheticScan, KeepsCountingFramesAcrossSegmentsAndGaps) {
  constexpr int kGapStart = 31 * kFrameSamples + 1234;
  constexpr int kGapSamples = 3 * kFrameSamples + 777;
  Samples samples = white_noise(46 * kFrameSamples, 0.3F);
  add_cell({.code = 9, .delay_samples = 5000}, samples);
  samples.erase(samples.begin() + kGapStart, samples.begin() + kGapStart + kGapSamples);
  const ScratchFolder folder;
  folder.write("gap.sigmf-data", cf32_bytes(samples));
  const nlohmann::json meta{
      {"global", {{"core:datatype", "cf32_le"}, {"core:sample_rate", kSampleRateHz}}},
      {"captures",
       {{{"core:sample_start", 0}},
        {{"core:sample_start", kGapStart}, {"core:global_index", kGapStart + kGapSamples}}}}};
  const ScanResult result = scan_recording(folder.write("gap.sigmf-meta", meta.dump()), {});
  ASSERT_EQ(result.cells.size(), 1);
  std::vector<std::int64_t> frames;
  for (const BchBlock& block : result.cells[0].bch) {
    EXPECT_EQ(block.sfn, block.first_frame.index + 2);
    frames.push_back(block.first_frame.index);
  }
  EXPECT_THAT(frames, ::testing::IsSupersetOf(
                          {0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 36, 38, 40, 42}));
  EXPECT_THAT(frames, ::testing::Not(::testing::Contains(32)));
}

TEST(SyntheticScan, TellsHowMuchItRead) {
  Samples samples = white_noise(4 * kFrameSamples, 0.1F);
  add_cell({.code = 5, .delay_samples = 700}, samples);
  const ScanResult part = scan_samples(samples, {.most_samples = kFrameSamples});
  EXPECT_DOUBLE_EQ(part.scanned_seconds, 0.01);
  EXPECT_THAT(scan_text(part), HasSubstr("Only the first 10.0 ms"));
  EXPECT_DOUBLE_EQ(scan_samples(samples).scanned_seconds, 0.04);
}

struct LinkCase {
  const char* scheme;
  int cell_antennas;
  int ue_antennas;
  const char* fixed_format;
  const char* model;
  double geometry_db;
  double ppm;
  TransmitMode mode;
  Modulation modulation;  ///< Of some block that passes.
};

class OwnNodeB : public ::testing::TestWithParam<LinkCase> {};

TEST_P(OwnNodeB, TheScanDecodesAboutWhatTheUeDoes) {
  const LinkCase& link = GetParam();
  LinkConfig config;
  config.cell.antennas = link.cell_antennas;
  config.cell.scrambling_code = 123;
  config.diversity.scheme = link.scheme;
  config.hsdsch.fixed_format = link.fixed_format;
  config.ue.antennas = link.ue_antennas;
  config.ue.cancellation = false;  // Its rate would need the beams, which only the UE knows.
  const OverheardLink overheard = overhear_link(
      config,
      {.model = link.model, .speed_kmh = 3, .geometry_db = link.geometry_db, .ue_ppm = link.ppm},
      30, 10);
  const ScanResult result =
      scan_samples(overheard.samples, {.recording = {.channels = link.ue_antennas}});

  ASSERT_EQ(result.cells.size(), 1);
  const ScannedCell& cell = result.cells[0];
  EXPECT_EQ(cell.scrambling_code, 123);
  EXPECT_EQ(cell.antennas, link.cell_antennas);
  EXPECT_NEAR(cell.clock_error_ppm, link.ppm, 1);
  EXPECT_NEAR(cell.frequency_offset_hz, -link.ppm * 2140, 20);
  EXPECT_GE(cell.bch.size(), 4);
  // The recording's ends cut up to a frame of subframes.
  EXPECT_GE(cell.hs.size(), 44);
  EXPECT_GE(cell.blocks_passed(), overheard.blocks_decoded_by_ue * 3 / 4);
  std::set<Modulation> modulations;
  for (const HsTransmission& transmission : cell.hs) {
    EXPECT_EQ(transmission.h_rnti, config.ue.h_rnti);
    if (transmission.verdict != BlockVerdict::crc_ok) continue;
    EXPECT_EQ(transmission.mode, link.mode);
    modulations.insert(transmission.message.modulation);
  }
  EXPECT_TRUE(modulations.contains(link.modulation));
}

INSTANTIATE_TEST_SUITE_P(Schemes, OwnNodeB,
                         ::testing::Values(LinkCase{"single", 1, 1, "", "static", 30, 10,
                                                    TransmitMode::single, Modulation::qam64},
                                           LinkCase{"single", 4, 1, "hset3-qpsk", "veh-a", 10, 0,
                                                    TransmitMode::single, Modulation::qpsk},
                                           LinkCase{"sttd", 2, 1, "", "ped-a", 15, -10,
                                                    TransmitMode::sttd, Modulation::qam16},
                                           LinkCase{"mode1", 2, 1, "hset3-qpsk", "ped-b", 0, 0,
                                                    TransmitMode::closed_loop, Modulation::qpsk},
                                           LinkCase{"mode1-4", 4, 1, "", "ped-a", 15, 2,
                                                    TransmitMode::closed_loop, Modulation::qam64},
                                           LinkCase{"mode1-4", 4, 2, "hset6-16qam", "veh-a", 20, 0,
                                                    TransmitMode::closed_loop, Modulation::qam16}),
                         [](const auto& test) { return std::to_string(test.index); });

TEST(SyntheticScan, WiresharkDissectsTheMasterInformationBlock) {
  const ScratchFolder folder;
  const std::string log = folder.path() / "log";
  if (std::system(("tshark --version >" + log + " 2>&1").c_str()) != 0) GTEST_SKIP() << "no tshark";
  Samples samples = white_noise(10 * kFrameSamples, 0.1F);
  add_cell({.code = 300, .delay_samples = 100}, samples);
  const std::string pcap = folder.write("bch.pcap", scan_pcap(scan_samples(samples)));
  ASSERT_EQ(
      std::system(
          ("tshark -n -V -o ip.check_checksum:TRUE -r " + pcap + " >" + log + " 2>&1").c_str()),
      0);
  const std::string dissection = file_contents(log);
  EXPECT_THAT(dissection, HasSubstr("MasterInformationBlock"));
  EXPECT_THAT(dissection, HasSubstr("plmn-Identity"));
  EXPECT_THAT(dissection, HasSubstr("Src: 127.1.1.44"));
  EXPECT_THAT(dissection, HasSubstr("Header checksum status: Good"));
  EXPECT_THAT(dissection, ::testing::Not(HasSubstr("Malformed")));
}

}  // namespace
}  // namespace utralab
