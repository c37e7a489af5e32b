// SigMF metadata, collections and tar archives, raw files, and the reading of their samples.
#include <fmt/core.h>

#include <cmath>
#include <cstring>

#include "common/base/random.h"
#include "common/dsp/kernels.h"
#include "common/radio/recording/recording_stream.h"
#include "tests/fuzz/fuzz_target.h"
#include "tests/support/scratch_folder.h"

namespace utralab {
namespace {

constexpr const char* kSeedMetadata = R"({"global": {"core:datatype": "ci8", "core:num_channels": 1,
"core:sample_rate": 4.8e6, "core:version": "1.2.5", "core:trailing_bytes": 2, "core:offset": 0,
"core:extensions": [{"name": "antenna", "optional": false}]},
"captures": [{"core:sample_start": 0, "core:frequency": 2.14e9, "core:global_index": 10},
{"core:sample_start": 900, "core:global_index": 1000, "core:header_bytes": 4},
{"core:sample_start": 2000, "core:global_index": 90000}],
"annotations": [{"core:sample_start": 5}]})";
constexpr const char* kSeedCollection =
    R"({"collection": {"core:streams": [{"name": "one"}, ["two", "hash"]]}})";

/// Floats, which any integer format can read too.
std::string noise_bytes(std::size_t size) {
  Random random(1);
  std::string bytes(size, '\0');
  for (std::size_t at = 0; at + sizeof(float) <= size; at += sizeof(float)) {
    const auto value = static_cast<float>(random.uniform(-1, 1));
    std::memcpy(&bytes[at], &value, sizeof value);
  }
  return bytes;
}

struct RecordingFolder : ScratchFolder {
  RecordingFolder() {
    write("fuzzed.sigmf-data", noise_bytes(640'000));
    write("one.sigmf-meta", kSeedMetadata);
    write("one.sigmf-data", archive_end);
    write("two.sigmf-meta", R"({"global": {"core:datatype": "cf32", "core:sample_rate": "4.8M",
                                           "core:dataset": "fuzzed.sigmf-data"}})");
  }

  std::string archive_end = noise_bytes(50'000);
};

const RecordingFolder& recording_folder() {
  static const RecordingFolder folder;
  return folder;
}

std::filesystem::path as_metadata(FuzzInput input) {
  return recording_folder().write("fuzzed.sigmf-meta", std::string(input.rest()));
}

std::filesystem::path as_collection(FuzzInput input) {
  std::string text(input.rest());
  std::erase_if(text, [](char c) { return c == '/' || c == '\\'; });  // No name leaves the folder.
  return recording_folder().write("fuzzed.sigmf-collection", text);
}

/// Noise follows, for a last member that the input only begins.
std::filesystem::path as_archive(FuzzInput input) {
  return recording_folder().write("fuzzed.sigmf",
                                  std::string(input.rest()) + recording_folder().archive_end);
}

/// Stretches of noise, in which the input replaces some bytes of each sample.
std::filesystem::path as_raw_samples(FuzzInput input) {
  static const std::string noise = noise_bytes(400'000);
  std::string bytes = noise;
  for (std::size_t at = 0; !input.empty();) {
    const std::size_t end = std::min(at + 4 * input.word(2), bytes.size());
    const std::size_t stride = input.one_of({4, 8, 256});
    const std::string_view top = input.take(input.below(5));
    for (; at + stride <= end; at += stride) top.copy(&bytes[at + stride - top.size()], top.size());
  }
  return recording_folder().write("fuzzed.cfile", bytes);
}

void check_description(const Recording& recording) {
  require_that(!recording.antennas.empty() && recording.antennas.size() <= kMaxAntennas,
               "a recording has one to four antennas");
  for (const Dataset& dataset : recording.datasets) {
    require_that(dataset.samples() == recording.samples(), "all datasets have one length");
    Capture before;
    for (const Capture& capture : dataset.captures) {
      require_that(capture.samples > 0 && capture.time >= before.end_time() &&
                       capture.first_sample == before.first_sample + before.samples,
                   "captures follow each other");
      require_that(
          capture.first_byte + capture.samples * dataset.stride_bytes() <= dataset.file.size,
          "a capture lies within its file");
      before = capture;
    }
  }
  require_that(recording.captures().front().time == 0, "time starts with the first sample");
}

void read_some_samples(const Recording& recording, Tuning tuning, std::int64_t first_sample) {
  constexpr int kReads = 28;  // They reach into a second chunk of the file.
  // The resampler overshoots.
  constexpr float kMostPower = 4 * SampleReader::kLargestValue * SampleReader::kLargestValue;
  RecordingStream stream(recording, tuning, first_sample);
  SignalBuffer samples(stream.antennas(), kBlockSamples);
  for (int read = 0; read < kReads && !stream.at_end(); ++read) {
    const SampleTime due = stream.time();
    const Radio::Received received = stream.read(samples.view());
    require_that(received.first == due && received.count >= 0 && stream.time() > due &&
                     stream.time() <= stream.end_time(),
                 "each read moves on, and not past the end");
    require_that(std::isfinite(recording.file_sample_at(static_cast<double>(due))),
                 "each instant has a place in the file");
    for (int antenna = 0; antenna < samples.channels(); ++antenna) {
      require_that(energy(samples[antenna]) < kMostPower * kBlockSamples,
                   "samples are finite and bounded");
    }
  }
}

void fuzz_sigmf(FuzzInput input) {
  const auto write = input.one_of({as_metadata, as_collection, as_archive, as_raw_samples});
  const int choices = input.byte();
  const int number = input.byte();
  RecordingOptions options;
  if ((choices & 1) != 0) options.rate_hz = kSampleRateHz * (number + 1) / 16;
  if ((choices & 2) != 0) options.channels = 1 + number % kMostRecordingChannels;
  if ((choices & 4) != 0) options.only_channel = number % 4;
  if ((choices & 8) != 0) options.format = find_sample_format(number % 2 == 0 ? "cf64" : "cu16_be");
  const std::filesystem::path path = write(input);
  is_accepted([&] {
    const Recording recording = open_recording(path, options);
    check_description(recording);
    if ((choices & 16) == 0) return;
    const bool retunes = (choices & 32) != 0;
    read_some_samples(recording, {retunes ? -1e4 * number : 0, retunes},
                      (recording.samples() - 1) * (choices >> 6) / 3);
  });
}

std::string tar_header(const std::string& name, char type, std::size_t size) {
  std::string header(512, '\0');
  name.copy(&header[0], 100);
  fmt::format("{:011o}", size).copy(&header[124], 11);
  header[156] = type;
  std::string_view("ustar").copy(&header[257], 5);
  return header;
}

std::string tar_entry(const std::string& name, char type, std::string contents) {
  const std::string header = tar_header(name, type, contents.size());
  contents.resize((contents.size() + 511) / 512 * 512);
  return header + contents;
}

}  // namespace

FuzzTarget sigmf_fuzz_target() {
  const std::string data = tar_header("one/one.sigmf-data", '0', 50'000);
  const std::string metadata = tar_entry("one/one.sigmf-meta", '0', kSeedMetadata);
  const std::string collection =
      tar_entry("all.sigmf-collection", '0', R"({"collection":{"core:streams":[["one"]]}})");
  return {
      .name = "sigmf",
      .run = fuzz_sigmf,
      .seeds = {fuzz_bytes({0, 0, 0}) + kSeedMetadata, fuzz_bytes({0, 48, 9}) + kSeedMetadata,
                fuzz_bytes({1, 16, 0}) + kSeedCollection, fuzz_bytes({2, 0, 0}) + metadata + data,
                fuzz_bytes({2, 0, 0}) + collection + metadata +
                    tar_entry("x", 'x', "14 size=49000\n27 path=one/one.sigmf-data\n") + data,
                fuzz_bytes({2, 0, 0}) + tar_entry("x", 'L', "one/one.sigmf-meta") + metadata + data,
                fuzz_bytes({3, 17, 15, 0, 16, 1, 1, 0x40})},
      .words = {R"("core:dataset":)",
                R"("core:metadata_only":)",
                R"("core:global_index":)",
                R"("core:offset":)",
                R"("core:header_bytes":)",
                R"("core:sample_start":)",
                R"("core:frequency":)",
                R"("core:num_channels":)",
                R"("captures":)",
                R"("annotations":)",
                "cf32_le",
                "cf64_be",
                "ci16_le",
                "cu32",
                "rf32",
                "7.68e6",
                "61.44e6",
                "9223372036854775807",
                "18446744073709551615",
                "17592186044416",
                "1e308",
                "-1",
                "null",
                "true",
                "{}",
                "[]",
                "/*",
                "*/",
                "\\u0000",
                "\xef\xbb\xbf",
                ".sigmf-meta",
                " size=",
                " path="}};
}

}  // namespace utralab
