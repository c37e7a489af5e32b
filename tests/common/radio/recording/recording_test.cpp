#include "common/radio/recording/recording.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <cstring>
#include <limits>

#include "common/base/random.h"
#include "common/base/units.h"
#include "common/radio/recording/recording_stream.h"
#include "tests/support/refusal.h"
#include "tests/support/scratch_folder.h"

namespace utralab {
namespace {

using namespace std::string_literals;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

constexpr int kToneSamples = 40'000;
constexpr double kToneCycles = 1.0 / 16;  // A sample.

Complex tone_at(double cycles) { return Complex(std::polar(1.0, kTwoPi * cycles)); }

/// cf32_le, with each channel at its own multiple of the frequency.
std::string tone_bytes(int first, int count, double cycles = kToneCycles, int channels = 1) {
  std::string bytes;
  for (int i = first; i < first + count; ++i) {
    for (int channel = 1; channel <= channels; ++channel) {
      const Complex sample = tone_at(channel * cycles * i);
      bytes.append(reinterpret_cast<const char*>(&sample), sizeof sample);
    }
  }
  return bytes;
}

std::string sigmf_meta(const std::string& more_global = "", const std::string& captures = "") {
  return fmt::format(R"({{"global": {{"core:datatype": "cf32_le", "core:sample_rate": 7680000{}}},)"
                     "\r\n"
                     R"("captures": [{}], "annotations": [{{"core:sample_start": 0}}]}})",
                     more_global, captures);
}

/// The worst error of an antenna against a tone, over a stretch of the stream's time.
float tone_error(const Recording& recording, int antenna, double cycles, int from, int to,
                 Tuning tuning = {}) {
  RecordingStream stream(recording, tuning);
  SignalBuffer block(stream.antennas(), 1000);
  float worst = 0;
  int checked = 0;
  while (!stream.at_end()) {
    const Radio::Received received = stream.read(block.view());
    for (int i = 0; i < received.count; ++i) {
      const SampleTime time = received.first + i;
      if (time < from || time >= to) continue;
      worst = std::max(worst, std::abs(block[antenna][i] / kFullPowerRms -
                                       tone_at(cycles * static_cast<double>(time))));
      ++checked;
    }
  }
  EXPECT_EQ(checked, to - from);
  return worst;
}

void expect_tones(const Recording& recording, int antennas = 1) {
  ASSERT_EQ(recording.antennas.size(), antennas);
  for (int antenna = 0; antenna < antennas; ++antenna) {
    EXPECT_LT(tone_error(recording, antenna, (antenna + 1) * kToneCycles, 0, kToneSamples), 1e-3);
  }
}

class Recordings : public ::testing::Test {
 protected:
  Recording open_meta(const std::string& meta,
                      const std::string& data = tone_bytes(0, kToneSamples)) {
    folder_.write("x.sigmf-data", data);
    return open_recording(folder_.write("x.sigmf-meta", meta), {});
  }

  ScratchFolder folder_;
};

TEST(SampleFormats, EveryComplexDatatypeReadsTheSameSample) {
  // 0.5 - 0.25j, highest byte first.
  const std::map<std::string, std::string> big_endian{
      {"cf32", "\x3f\0\0\0\xbe\x80\0\0"s},
      {"cf64", "\x3f\xe0\0\0\0\0\0\0\xbf\xd0\0\0\0\0\0\0"s},
      {"ci32", "\x40\0\0\0\xe0\0\0\0"s},
      {"cu32", "\xc0\0\0\0\x60\0\0\0"s},
      {"ci16", "\x40\0\xe0\0"s},
      {"cu16", "\xc0\0\x60\0"s},
      {"ci8", "\x40\xe0"s},
      {"cu8", "\xc0\x60"s}};
  SignalBuffer out(1, 1);
  for (auto [name, bytes] : big_endian) {
    for (const char* order : {"_be", "_le"}) {
      const SampleFormat format = sample_format_named(name + order);
      ASSERT_EQ(format.sample_bytes(), bytes.size());
      format.convert(bytes.data(), 0, out[0]);
      EXPECT_EQ(out[0][0], Complex(0.5F, -0.25F)) << name << order;
      std::reverse(bytes.begin(), bytes.begin() + format.part_bytes);
      std::reverse(bytes.begin() + format.part_bytes, bytes.end());
    }
  }
  EXPECT_EQ(sample_format_named("SC16").name(), "ci16_le");
  EXPECT_REFUSAL(sample_format_named("ri16_le"), "is real");
  EXPECT_REFUSAL(sample_format_named("ci12"), "unknown sample format");
}

TEST_F(Recordings, EitherFileOrTheStemNamesARecording) {
  expect_tones(open_meta(sigmf_meta()));
  expect_tones(open_recording(folder_.path() / "x.sigmf-data", {}));
  expect_tones(open_recording(folder_.path() / "x", {}));
}

TEST_F(Recordings, MetadataMayHaveAByteOrderMarkOrBeUtf16) {
  expect_tones(open_meta("\xEF\xBB\xBF" + sigmf_meta()));
  std::string utf16 = "\xFF\xFE";
  for (const char letter : sigmf_meta()) utf16 += {letter, '\0'};
  expect_tones(open_meta(utf16));
}

TEST_F(Recordings, ChannelsMayBeInterleaved) {
  expect_tones(open_meta(sigmf_meta(R"(, "core:num_channels": 3)"),
                         tone_bytes(0, kToneSamples, kToneCycles, 3)),
               3);
  const Recording last = open_recording(folder_.path() / "x", {.only_channel = 2});
  EXPECT_LT(tone_error(last, 0, 3 * kToneCycles, 0, kToneSamples), 1e-3);
  EXPECT_REFUSAL(open_recording(folder_.path() / "x", {.only_channel = 3}), "has only 3");
}

TEST_F(Recordings, CollectionsStandAloneOrInArchivesOfEachKind) {
  const std::string deep(110, 'd');
  std::filesystem::create_directory(folder_.path() / deep);
  for (const int n : {1, 2}) {
    folder_.write(fmt::format("{}/{}.sigmf-meta", deep, n), sigmf_meta());
    folder_.write(fmt::format("{}/{}.sigmf-data", deep, n),
                  tone_bytes(0, kToneSamples + n, n * kToneCycles));
  }
  expect_tones(
      open_recording(
          folder_.write(
              deep + "/both.sigmf-collection",
              R"({"collection": {"core:streams": [{"name": "1", "hash": ""}, ["2", ""]]}})"),
          {}),
      2);
  for (const char* kind : {"ustar", "pax", "gnu"}) {
    const std::string in_folder = folder_.path();
    ASSERT_EQ(std::system(fmt::format("cd {0} && tar --format={1} -cf all.sigmf {2}/* && tar "
                                      "--format={1} -cf one.sigmf ./{2}/1.*",
                                      in_folder, kind, deep)
                              .c_str()),
              0);
    expect_tones(open_recording(folder_.path() / "all.sigmf", {}), 2);
    expect_tones(open_recording(folder_.path() / "one.sigmf", {}));
  }
}

TEST_F(Recordings, HeadersAndTrailersOfAForeignDatasetAreSkipped) {
  folder_.write("foreign.bin", "header" + tone_bytes(0, 1600) + "abc" +
                                   tone_bytes(1600, kToneSamples - 1600) + "a long trailer");
  const Recording recording = open_meta(
      sigmf_meta(
          R"(, "core:dataset": "foreign.bin", "core:trailing_bytes": 14)",
          R"({"core:sample_start": 0, "core:header_bytes": 6}, {"core:sample_start": 1600, "core:header_bytes": 3},
         {"core:sample_start": 999999})"),
      "");
  EXPECT_EQ(recording.samples(), kToneSamples);
  expect_tones(recording);
}

TEST_F(Recordings, GapsKeepTheirTime) {
  const Recording recording =
      open_meta(sigmf_meta("", R"({"core:sample_start": 0, "core:global_index": 500},
                        {"core:sample_start": 16000, "core:global_index": 16603},
                        {"core:sample_start": 32000, "core:global_index": 1000500})"),
                tone_bytes(0, 16000) + tone_bytes(16103, 16000) + tone_bytes(1'000'000, 16000));
  EXPECT_LT(tone_error(recording, 0, kToneCycles, 16103, 32103), 1e-3);
  EXPECT_NEAR(tone_error(recording, 0, kToneCycles, 16000, 16103), 1, 1e-3);  // Zeros.
  EXPECT_LT(tone_error(recording, 0, kToneCycles, 1'000'000, 1'016'000), 1e-3);
  EXPECT_EQ(recording.file_sample_at(1'000'001.5), 32001.5);
}

TEST_F(Recordings, OdditiesAreNoted) {
  const Recording recording = open_meta(
      sigmf_meta(
          R"(, "core:extensions": [{"name": "odd", "optional": false}, {"name": "fine", "optional": true}])",
          R"({"core:sample_start": 0, "core:frequency": 2140e6}, {"core:sample_start": 39000, "core:frequency": 900e6})"),
      tone_bytes(0, kToneSamples) + "xyz");
  EXPECT_EQ(recording.samples(), 39000);
  EXPECT_EQ(recording.centre_hz, 2140e6);
  EXPECT_THAT(recording.notes, ElementsAre(HasSubstr("odd"), HasSubstr("frequency changes"),
                                           HasSubstr("within a sample")));
}

TEST_F(Recordings, AnyRateAndOffsetComesOutOnTimeAndWithoutAliases) {
  for (const double rate_hz : {4.8e6, 5e6, 7.68e6, 10e6, 15.36e6, 23.456789e6, 61.44e6}) {
    const Tuning tuning{rate_hz > 1e7 ? 3e6 : 0, rate_hz < 2e7};
    const double hz = 1.92e6;
    const auto count = static_cast<int>(rate_hz / 100);
    const auto path =
        folder_.write("x.cfile", tone_bytes(0, count, tuning.file_frequency_hz(hz) / rate_hz));
    const Recording recording = open_recording(path, {.rate_hz = rate_hz});
    EXPECT_LT(tone_error(recording, 0, hz / kSampleRateHz, 100, kFrameSamples - 100, tuning), 0.01)
        << rate_hz;
  }
  // This tone would fold onto 1.68 MHz. What is left of it differs from a tone by the tone itself.
  const auto path = folder_.write("x.cfile", tone_bytes(0, 200'000, -6e6 / 20e6));
  EXPECT_NEAR(tone_error(open_recording(path, {.rate_hz = 20e6}), 0, 0, 100, 70'000), 1, 1e-3);
}

TEST_F(Recordings, AStretchOfLoudGarbageDoesNotSpoilWhatFollows) {
  std::string bytes = tone_bytes(0, 3 * kToneSamples);
  Random random(1);
  for (int i = kToneSamples; i < kToneSamples + 2000; ++i) {
    const Complex garbage = 1e12F * random.complex_normal();
    std::memcpy(&bytes[i * sizeof garbage], &garbage, sizeof garbage);
  }
  const Recording recording = open_meta(sigmf_meta(), bytes);
  EXPECT_LT(tone_error(recording, 0, kToneCycles, 2 * kToneSamples, 3 * kToneSamples), 1e-3);
}

TEST(SampleCleaning, RemovesDcAndSpikesButNotTheStartOfASignal) {
  constexpr int kSize = 16384;
  Random random(1);
  SignalBuffer clean(1, kSize);
  for (int i = 0; i < kSize; ++i) clean[0].set(i, random.complex_normal());
  SignalBuffer dirty = clean;
  for (int i = 0; i < kSize; ++i) dirty[0].add(i, {30, -7});
  dirty[0].set(5, 1e30F);
  dirty[0].add(900, 20);
  SampleCleaner cleaner;
  EXPECT_NEAR(cleaner.clean(dirty[0]), 1, 0.05);
  EXPECT_EQ(cleaner.spikes(), 2);
  EXPECT_EQ(dirty[0][900], Complex{});
  EXPECT_LT(std::abs(dirty[0][77] - clean[0][77]), 0.03);

  clean[0].slice(0, kSize - 1500).clear();
  SampleCleaner other;
  other.clean(clean[0]);
  EXPECT_LT(other.spikes(), 300);
}

TEST_F(Recordings, MetadataIsReadAsPeopleEditIt) {
  const Recording recording = open_meta(
      "\xEF\xBB\xBF{\"Global\": {\"Core:Datatype\": \"CF32_LE\", // From the lab.\r\n"
      "\"core:sample_rate\": \"7.68M\", \"core:num_channels\": 1.0, \"core:hw\": \"10 \xB5s\"},\r\n"
      "\"CAPTURES\": [{\"core:sample_start\": \"0\", \"core:frequency\": \"2.14G\"}]}");
  EXPECT_EQ(recording.centre_hz, 2.14e9);
  expect_tones(recording);
}

TEST_F(Recordings, CapturesMayCountFromTheOffsetOfASplitRecording) {
  for (const int first : {0, 1'000'000}) {
    const Recording recording =
        open_meta(sigmf_meta(R"(, "core:offset": 1000000)",
                             fmt::format(R"({{"core:sample_start": {}, "core:frequency": 2.14e9}},)"
                                         R"({{"core:sample_start": {}, "core:frequency": 2.15e9}})",
                                         first, first + 39'000)));
    EXPECT_EQ(recording.centre_hz, 2.14e9);
    EXPECT_THAT(recording.notes, ElementsAre(HasSubstr("changes at sample 39000")));
  }
}

TEST_F(Recordings, BadFilesAreRefusedWithTheirCause) {
  const std::string data = tone_bytes(0, kToneSamples);
  const RecordingOptions rate{.rate_hz = kSampleRateHz};
  EXPECT_REFUSAL(open_recording(folder_.path() / "absent", rate), "No such file");
  EXPECT_REFUSAL(open_recording(folder_.path(), rate), "is a folder");
  EXPECT_REFUSAL(open_recording(folder_.write("a.cfile", ""), rate), "is empty");
  EXPECT_REFUSAL(open_recording(folder_.write("a.cfile", "abc"), rate), "too short");
  EXPECT_REFUSAL(open_recording(folder_.write("a.cfile", data), {}), "--rate");
  EXPECT_REFUSAL(open_recording(folder_.write("a.dat", data), rate), "--format");
  EXPECT_REFUSAL(open_recording(folder_.write("a.sigmf", data), {}), "not a tar archive");
  EXPECT_REFUSAL(open_recording(folder_.write("a.sigmf-meta", sigmf_meta()), {}), "a.sigmf-data");
  EXPECT_REFUSAL(open_meta(sigmf_meta(), ""), "is empty");
  EXPECT_REFUSAL(open_meta("{"), "not valid JSON");
  EXPECT_REFUSAL(open_meta("[]"), "no \"global\"");
  EXPECT_REFUSAL(open_meta(R"({"global": {"core:datatype": "ci8"}})"), "no core:sample_rate");
  EXPECT_REFUSAL(open_meta(R"({"global": {"core:datatype": "ci8", "core:sample_rate": 2e6}})"),
                 "is 2 Msps");
  EXPECT_REFUSAL(open_meta(sigmf_meta(R"(, "core:num_channels": "two")")), "must be a number");
  EXPECT_REFUSAL(open_meta(sigmf_meta(R"(, "core:num_channel": 2)")),
                 "did you mean core:num_channels?");
  EXPECT_REFUSAL(open_meta(sigmf_meta(R"(, "Core:Datatype": "ci8")")), "given twice");
  EXPECT_REFUSAL(open_meta(sigmf_meta(R"(, "core:sample_rate": 1e7)")), "given twice");
  EXPECT_REFUSAL(open_meta(std::string(100, '[')), "deeper than the limit of 64");
  EXPECT_REFUSAL(open_meta(sigmf_meta("", "5")), "captures must be a list of objects");
  EXPECT_REFUSAL(open_meta(sigmf_meta(R"(, "core:num_channels": 0)")), "core:num_channels");
  EXPECT_REFUSAL(open_meta(sigmf_meta(R"(, "core:metadata_only": true)")), "metadata only");
  EXPECT_REFUSAL(open_meta(sigmf_meta("", R"({"core:sample_start": 9}, {"core:sample_start": 1})")),
                 "not sorted");

  std::string damaged = data;
  const float nan = std::numeric_limits<float>::quiet_NaN();
  std::memcpy(&damaged[30'000 * sizeof(Complex)], &nan, sizeof nan);
  EXPECT_REFUSAL(expect_tones(open_meta(sigmf_meta(), damaged)), "sample 30000 of");
}

}  // namespace
}  // namespace utralab
