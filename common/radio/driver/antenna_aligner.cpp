#include "common/radio/driver/antenna_aligner.h"

#include <algorithm>
#include <cmath>
#include <complex>  // Before liquid.h, which then uses std::complex.
#include <numeric>

#include <liquid/liquid.h>

#include "common/dsp/kernels.h"

namespace utralab {

AntennaAligner::AntennaAligner(int antennas, std::span<const double> delays_s)
    : antennas_(antennas) {
  constexpr float kAttenuationDb = 60;
  std::vector<double> delays(antennas);
  for (int i = 0; i < antennas && i < std::ssize(delays_s); ++i) {
    delays[i] = delays_s[i] * kSampleRateHz;
  }
  const double latest = std::ceil(std::ranges::max(delays));
  latency_samples_ = static_cast<int>(latest) + kReachSamples;
  for (int i = 0; Antenna & antenna : antennas_) {
    const double wait = latest - delays[i++];
    const double whole = std::round(wait);
    // The taps run from the oldest sample to the newest, so their peak moves toward the first.
    liquid_firdes_kaiser(static_cast<unsigned>(antenna.taps.size()), 0.5F, kAttenuationDb,
                         static_cast<float>(wait - whole), antenna.taps.data());
    const float gain = std::accumulate(antenna.taps.begin(), antenna.taps.end(), 0.0F);
    for (float& tap : antenna.taps) tap /= gain;
    antenna.history_samples = static_cast<int>(whole) + 2 * kReachSamples;
    antenna.input.resize(antenna.history_samples + kBlockSamples);
    antenna.output.resize(kBlockSamples);
  }
}

AntennaBuffers AntennaAligner::filter(const AntennaBuffers& samples, int count, SampleTime first) {
  const int floats = padded_to_vectors(2 * count);
  AntennaBuffers outputs{};
  for (int i = 0; Antenna & antenna : antennas_) {
    if (first != next_) std::fill_n(antenna.input.begin(), antenna.history_samples, Complex{});
    std::copy_n(samples[i], count, antenna.input.begin() + antenna.history_samples);
    // Real taps act on interleaved samples as on rows of floats that start two apart.
    mix_rows(reinterpret_cast<const float*>(antenna.input.data()), 2, antenna.taps,
             {reinterpret_cast<float*>(antenna.output.data()), static_cast<std::size_t>(floats)});
    outputs[i++] = antenna.output.data();
  }
  next_ = first;
  return outputs;
}

void AntennaAligner::consume(int count) {
  if (count == 0) return;
  for (Antenna& antenna : antennas_) {
    std::copy_n(antenna.input.begin() + count, antenna.history_samples, antenna.input.begin());
  }
  next_ += count;
}

}  // namespace utralab
