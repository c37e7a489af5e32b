#include "common/radio/recording/sample_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "common/base/error.h"
#include "common/base/units.h"

namespace utralab {

SampleReader::SampleReader(const Recording& recording)
    : recording_(recording), cleaners_(recording.antennas.size()) {
  for (const Dataset& dataset : recording.datasets) {
    files_.emplace_back(dataset.file.container, std::ios::binary);
  }
}

void SampleReader::read(std::int64_t first_sample, Signals out) {
  double power = 0;
  for (int a = 0; a < out.channels; ++a) {
    read_antenna(recording_.antennas[a], first_sample, out[a]);
    power = std::max(power, cleaners_[a].clean(out[a]));
  }
  // Floats have no full scale, and a receiver's sums of squares have a limited range.
  constexpr double kJump = SampleCleaner::kLevelJumpRatio;
  const double rms = std::sqrt(power);
  const double level = gain_ * rms / kFullPowerRms;
  if (rms > 0 && (level > kJump || level < 1 / kJump)) gain_ = kFullPowerRms / rms;
  for (int a = 0; a < out.channels; ++a) {
    for (float* plane : {out[a].re, out[a].im}) {
      for (int i = 0; i < out.size; ++i) {
        plane[i] =
            static_cast<float>(std::clamp<double>(gain_ * plane[i], -kLargestValue, kLargestValue));
      }
    }
  }
}

void SampleReader::read_antenna(Recording::Antenna antenna, std::int64_t first_sample, Signal out) {
  const Dataset& dataset = recording_.datasets[antenna.dataset];
  const int stride = dataset.stride_bytes();
  auto capture =
      std::ranges::upper_bound(dataset.captures, first_sample, {}, &Capture::first_sample) - 1;
  for (int done = 0; done < out.size; ++capture) {
    const std::int64_t skipped = first_sample + done - capture->first_sample;
    const auto count =
        static_cast<int>(std::min<std::int64_t>(out.size - done, capture->samples - skipped));
    bytes_.resize(count * stride);
    if (!files_[antenna.dataset]
             .seekg(dataset.file.offset + capture->first_byte + skipped * stride)
             .read(bytes_.data(), std::ssize(bytes_))) {
      throw InputError(fmt::format("cannot read {} to its end", dataset.file.name.string()));
    }
    dataset.format.convert(&bytes_[antenna.channel * dataset.format.sample_bytes()], stride,
                           out.slice(done, count));
    done += count;
  }
  if (dataset.format.kind != SampleFormat::Kind::floating) return;
  for (int i = 0; i < out.size; ++i) {
    if (std::isfinite(out.re[i]) && std::isfinite(out.im[i])) continue;
    throw InputError(fmt::format(
        "sample {} of {} is not finite (NaN or infinity); the file is damaged, or its format is "
        "not {}",
        first_sample + i, dataset.file.name.string(), dataset.format.name()));
  }
}

std::int64_t SampleReader::spikes() const {
  std::int64_t sum = 0;
  for (const SampleCleaner& cleaner : cleaners_) sum += cleaner.spikes();
  return sum;
}

}  // namespace utralab
