// A recording on disk: where its samples lie, and what they mean.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "common/radio/recording/sample_format.h"
#include "common/radio/recording/stored_file.h"

namespace utralab {

inline constexpr double kLowestRecordingRateHz = 4.8e6;
inline constexpr double kHighestRecordingRateHz = 61.44e6;
inline constexpr double kShortestRecordingSeconds = 0.005;
inline constexpr int kMostRecordingChannels = 64;

/// What the user says about a file. It overrides the file's own metadata.
struct RecordingOptions {
  std::optional<double> rate_hz{};
  std::optional<SampleFormat> format{};
  std::optional<int> channels{};      ///< Interleaved in each file.
  std::optional<int> only_channel{};  ///< From 0. Unset, each channel is a receive antenna.
};

/// Samples that follow each other both in the file and in time.
struct Capture {
  std::int64_t first_sample = 0;
  std::int64_t samples = 0;
  std::int64_t time = 0;  ///< In the file's samples, with those that the recorder lost.
  std::int64_t first_byte = 0;

  std::int64_t end_time() const { return time + samples; }
};

struct Dataset {
  StoredFile file;
  SampleFormat format;
  int channels = 1;
  std::vector<Capture> captures;  ///< In order. The first starts at sample 0 and time 0.

  int stride_bytes() const { return channels * format.sample_bytes(); }
  std::int64_t samples() const {
    return captures.empty() ? 0 : captures.back().first_sample + captures.back().samples;
  }
};

struct Recording {
  struct Antenna {
    int dataset;
    int channel;
  };

  std::filesystem::path path;
  double rate_hz = 0;
  std::optional<double> centre_hz{};
  std::vector<Dataset> datasets{};  ///< All of one length. The first one's times hold for all.
  std::vector<Antenna> antennas{};
  std::vector<std::string> notes{};  ///< What was odd, but could be read past.

  const std::vector<Capture>& captures() const { return datasets.front().captures; }
  std::int64_t samples() const { return datasets.front().samples(); }
  double seconds() const { return static_cast<double>(samples()) / rate_hz; }
  /// The place in the file of an instant, which is given in samples at 7.68 Msps.
  double file_sample_at(double stream_sample) const;
};

/// `path` is a raw file, or a SigMF recording, collection or archive. It reads no samples. Throws
/// InputError for a file that is missing, empty, too short or not described.
Recording open_recording(const std::filesystem::path& path, const RecordingOptions& options);

}  // namespace utralab
