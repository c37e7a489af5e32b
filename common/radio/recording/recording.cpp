#include "common/radio/recording/recording.h"

#include <fmt/core.h>

#include <algorithm>

#include "common/base/air_time.h"
#include "common/base/error.h"
#include "common/radio/recording/sigmf_reader.h"

namespace utralab {
namespace {

SampleFormat raw_format_of(const std::filesystem::path& path) {
  const std::string extension = path.extension().string();
  if (extension == ".gz" || extension == ".xz" || extension == ".zip" || extension == ".zst") {
    throw InputError(fmt::format("{} is compressed; unpack it first", path.string()));
  }
  if (const auto format = find_sample_format(extension.substr(extension.empty() ? 0 : 1))) {
    return *format;
  }
  throw InputError(fmt::format(
      "{} has no SigMF metadata, so give its --format and --rate; UHD writes ci16_le, GNU Radio "
      "cf32_le and HackRF ci8",
      path.string()));
}

Recording open_raw(const std::filesystem::path& path, const RecordingOptions& options) {
  const StoredFile file = stored_file_at(path);
  if (file.size == 0) throw InputError(fmt::format("{} is empty", path.string()));
  Dataset dataset{file,
                  options.format ? *options.format : raw_format_of(path),
                  options.channels.value_or(1),
                  {}};
  if (!options.rate_hz) {
    throw InputError(fmt::format("{} has no SigMF metadata, so give its sample rate with --rate",
                                 path.string()));
  }
  dataset.captures.push_back({.samples = file.size / dataset.stride_bytes()});
  return {.path = path, .rate_hz = *options.rate_hz, .datasets = {dataset}};
}

void choose_antennas(Recording& recording, std::optional<int> only_channel) {
  for (int index = 0; const Dataset& dataset : recording.datasets) {
    for (int channel = 0; channel < dataset.channels; ++channel) {
      recording.antennas.push_back({index, channel});
    }
    ++index;
  }
  const auto channels = std::ssize(recording.antennas);
  if (only_channel && *only_channel >= channels) {
    throw InputError(fmt::format("--channel counts from 0, and {} has only {}",
                                 recording.path.string(), channels));
  }
  if (only_channel) {
    recording.antennas = {recording.antennas[*only_channel]};
  } else if (channels > kMaxAntennas) {
    recording.antennas.resize(kMaxAntennas);
    recording.notes.push_back(
        fmt::format("only the first {} of {} channels are used", kMaxAntennas, channels));
  }
}

void cut_to_one_length(Recording& recording) {
  const std::int64_t samples =
      std::ranges::min_element(recording.datasets, {}, &Dataset::samples)->samples();
  for (Dataset& dataset : recording.datasets) {
    std::erase_if(dataset.captures, [&](const Capture& c) { return c.first_sample >= samples; });
    if (dataset.captures.empty()) continue;
    dataset.captures.back().samples = samples - dataset.captures.back().first_sample;
  }
}

void note_cut_sample(Recording& recording) {
  for (const Dataset& dataset : recording.datasets) {
    if (dataset.captures.empty()) continue;
    if ((dataset.file.size - dataset.captures.back().first_byte) % dataset.stride_bytes() == 0) {
      continue;
    }
    recording.notes.push_back(
        fmt::format("{} ends within a sample, which is left out", dataset.file.name.string()));
  }
}

}  // namespace

double Recording::file_sample_at(double stream_sample) const {
  const double time = stream_sample * rate_hz / kSampleRateHz;
  const auto next = std::ranges::upper_bound(
      captures().begin() + 1, captures().end(), time, {},
      [](const Capture& capture) { return static_cast<double>(capture.time); });
  return time - static_cast<double>(next[-1].time - next[-1].first_sample);
}

Recording open_recording(const std::filesystem::path& path, const RecordingOptions& options) {
  std::optional<Recording> sigmf = open_sigmf(path, options);
  Recording recording = sigmf ? std::move(*sigmf) : open_raw(path, options);
  if (recording.rate_hz < kLowestRecordingRateHz || recording.rate_hz > kHighestRecordingRateHz) {
    throw InputError(fmt::format(
        "the sample rate of {} is {:g} Msps; it must be from {} to {} Msps", path.string(),
        recording.rate_hz / 1e6, kLowestRecordingRateHz / 1e6, kHighestRecordingRateHz / 1e6));
  }
  note_cut_sample(recording);
  cut_to_one_length(recording);
  if (recording.seconds() < kShortestRecordingSeconds) {
    throw InputError(fmt::format(
        "{} is too short: it has {} samples, or {:.3f} ms, and needs {} ms", path.string(),
        recording.samples(), 1e3 * recording.seconds(), 1e3 * kShortestRecordingSeconds));
  }
  choose_antennas(recording, options.only_channel);
  return recording;
}

}  // namespace utralab
