// The scanner on signals that others made, against an independent decoder's results.
#include <gtest/gtest.h>

#include <cstring>

#include "common/base/units.h"
#include "common/dsp/fft.h"
#include "tests/support/reference_data.h"
#include "tests/support/refusal.h"
#include "tests/tools/scan/test_recordings.h"

namespace utralab {
namespace {

using nlohmann::json;

json expected_cells(const std::string& name) {
  return json::parse(file_contents(reference_path("signals/expected.json"))).at(name);
}

std::filesystem::path off_air_file(const std::string& name) {
  return reference_path("signals/" + name + ".sigmf-data");
}

Samples off_air_samples(const std::string& name) {
  const std::string bytes = file_contents(off_air_file(name));
  std::vector<std::int16_t> parts(bytes.size() / 2);
  std::memcpy(parts.data(), bytes.data(), bytes.size());
  Samples samples;
  for (std::size_t i = 0; i < parts.size(); i += 2) samples.emplace_back(parts[i], parts[i + 1]);
  return samples;
}

/// By one transform of the whole recording, which shares nothing with the product's resampler.
Samples at_rate(const Samples& samples, double rate_hz) {
  const auto size = static_cast<int>(samples.size());
  const auto new_size = static_cast<int>(std::lround(size * rate_hz / kSampleRateHz));
  SignalBuffer in(1, size);
  SignalBuffer out(1, new_size);
  for (int i = 0; i < size; ++i) in[0].set(i, samples[i]);
  Fft(size).forward(in[0], in[0]);
  const int half = std::min(size, new_size) / 2;
  for (int bin = 1 - half; bin < half; ++bin)
    out[0].set(floor_mod(bin, new_size), in[0][floor_mod(bin, size)]);
  Fft(new_size).inverse(out[0], out[0]);
  Samples resampled(new_size);
  for (int i = 0; i < new_size; ++i) resampled[i] = out[0][i];
  return resampled;
}

/// What was done to a recording.
struct Change {
  double rate_hz = kSampleRateHz;
  double shift_hz = 0;
  bool inverted = false;
};

Samples changed(Samples samples, const Change& change) {
  if (change.rate_hz != kSampleRateHz) samples = at_rate(samples, change.rate_hz);
  for (double n = 0; Complex & sample : samples) {
    if (change.inverted) sample = std::conj(sample);
    sample *= Complex(std::polar(1.0, kTwoPi * change.shift_hz * n++ / change.rate_hz));
  }
  return samples;
}

void expect_same_cells(const ScanResult& result, const std::string& name,
                       const Change& change = {}) {
  const json expected = expected_cells(name);
  const json cells = cells_json(result);
  ASSERT_EQ(cells.size(), expected.size());
  EXPECT_EQ(result.tuning.inverted, change.inverted);
  const double scale = change.rate_hz / kSampleRateHz;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const json& want = expected[i];
    for (const char* key : {"scrambling_code", "sfn_at_frame_start", "bch"})
      EXPECT_EQ(cells[i][key], want[key]) << key;
    EXPECT_NEAR(cells[i]["frame_start_sample"], scale * want["frame_start_sample"].get<double>(),
                std::max(1.0, scale / 2));
    EXPECT_NEAR(cells[i]["cfo_hz"],
                change.shift_hz + (change.inverted ? -1 : 1) * want["cfo_hz"].get<double>(), 20);
    EXPECT_NEAR(cells[i]["cpich_ec_io_db"], want["cpich_ec_io_db"], 1);
    EXPECT_EQ(cells[i]["antennas"], 1);
    EXPECT_EQ(cells[i]["hs_scch"].size(), want["hs_scch"].size());
  }
}

TEST(OffAirScan, FindsBothCellsAndBothBlocksOfTheFirstRecording) {
  REQUIRE_REFERENCE_DATA();
  const ScanResult result = scan_recording(off_air_file("offair-a"), {});
  expect_same_cells(result, "offair-a");
  EXPECT_EQ(cells_json(result).at(1)["hs_scch"], expected_cells("offair-a")[1]["hs_scch"]);
}

TEST(OffAirScan, DecodesACellNineDecibelsUnderItsNeighbour) {
  REQUIRE_REFERENCE_DATA();
  const ScanResult result = scan_recording(off_air_file("offair-b"), {});
  ASSERT_NO_FATAL_FAILURE(expect_same_cells(result, "offair-b"));
  EXPECT_GE(result.cells[1].blocks_passed(), 44);
  const json found = cells_json(result)[1]["hs_scch"];
  const json expected = expected_cells("offair-b")[1]["hs_scch"];
  int combined = 0;
  for (std::size_t i = 0; i < expected.size(); ++i) {
    for (const auto& [key, value] : expected[i].items()) {
      // Which marginal blocks pass, and after how many transmissions, depends on the receiver.
      if (key == "hs_dsch" || key == "transmissions_combined" || !found.at(i).contains(key))
        continue;
      EXPECT_EQ(found[i][key], value) << "subframe " << i << ", " << key;
    }
    combined += found[i].value("transmissions_combined", 0) > 1 ? 1 : 0;
  }
  EXPECT_GT(combined, 0);
  EXPECT_EQ(found[0]["hs_dsch"], "crc ok");
  EXPECT_EQ(found[48]["hs_dsch"], "crc ok");
}

TEST(OffAirScan, ThatCellNeedsTheCancellation) {
  REQUIRE_REFERENCE_DATA();
  const ScanResult result = scan_recording(off_air_file("offair-b"), {.cancel = false});
  ASSERT_EQ(result.cells.size(), 2);
  EXPECT_LT(result.cells[1].blocks_passed(), 10);
}

TEST(OffAirScan, FindsACellWithNoSch) {
  REQUIRE_REFERENCE_DATA();
  const ScanResult result = scan_recording(reference_path("signals/generator-30m72.ci16_be"),
                                           {.recording = {.rate_hz = 30.72e6}});
  ASSERT_EQ(result.cells.size(), 1);
  const ScannedCell& cell = result.cells[0];
  EXPECT_EQ(cell.scrambling_code, 0);
  EXPECT_NEAR(cell.frame_start_sample, 0, 1);
  EXPECT_NEAR(cell.cpich_ec_io_db, -9.7, 1);
  EXPECT_FALSE(cell.sfn_at_frame_start);
  EXPECT_TRUE(cell.hs.empty());
}

TEST(OffAirScan, FindsTheSameCellsAtOtherRatesAndFrequenciesAndInverted) {
  REQUIRE_REFERENCE_DATA();
  for (const auto& [name, change] : std::vector<std::pair<std::string, Change>>{
           {"offair-a", {.rate_hz = 4.8e6}},
           {"offair-b", {.rate_hz = 10e6, .shift_hz = -20e3}},
           {"offair-b", {.inverted = true}},
           {"offair-a", {.shift_hz = 20e3}},
           {"offair-a", {.rate_hz = 25e6, .shift_hz = -7.43e6, .inverted = true}}}) {
    SCOPED_TRACE(name + " at " + std::to_string(change.rate_hz));
    expect_same_cells(scan_samples(changed(off_air_samples(name), change),
                                   {.recording = {.rate_hz = change.rate_hz}}),
                      name, change);
  }
}

TEST(OffAirScan, FindsTheSameCellsInEightBitsWithDcAndSpikes) {
  REQUIRE_REFERENCE_DATA();
  const Samples samples = off_air_samples("offair-b");
  double energy = 0;
  for (const Complex sample : samples) energy += power_of(sample);
  const double scale = 10 / std::sqrt(energy / static_cast<double>(samples.size()));
  std::string bytes;
  for (const Complex sample : samples) {
    bytes += static_cast<char>(std::lround(scale * sample.real() + 25));
    bytes += static_cast<char>(std::lround(scale * sample.imag() - 12));
  }
  for (std::size_t i = 0; i < bytes.size(); i += 997) bytes[i] = -128;
  const ScratchFolder folder;
  const ScanResult result = scan_recording(folder.write("hackrf.cs8", bytes + 'x'),
                                           {.recording = {.rate_hz = kSampleRateHz}});
  ASSERT_NO_FATAL_FAILURE(expect_same_cells(result, "offair-b"));
  EXPECT_GE(result.cells[1].blocks_passed(), 40);
}

TEST(OffAirScan, TellsTheTrueFormatOrRateOfAMisdescribedFile) {
  REQUIRE_REFERENCE_DATA();
  const ScratchFolder folder;
  const auto path =
      folder.write("cut.dat", file_contents(off_air_file("offair-b")).substr(0, 500'000));
  EXPECT_REFUSAL(scan_recording(path, {.recording = {7.68e6, sample_format_named("ci16_be")}}),
                 "--format ci16_le --rate 7.68e6");
  EXPECT_REFUSAL(scan_recording(path, {.recording = {10e6, sample_format_named("ci16_le")}}),
                 "--format ci16_le --rate 7.68e6");
}

}  // namespace
}  // namespace utralab
