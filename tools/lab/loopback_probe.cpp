#include "tools/lab/loopback_probe.h"

#include <algorithm>
#include <cmath>

#include "common/base/air_time.h"
#include "common/base/random.h"
#include "common/dsp/kernels.h"

namespace utralab {
namespace {

constexpr int kProbeBins = LoopbackProbe::kPeriodSamples;
constexpr int kHalfBandBins = kProbeBins / kSamplesPerChip / 2;
constexpr int kCarrierGuardBins = 16;  // The radios' DC offsets, and their filters for them.
constexpr int kTonesPerAntenna = 2 * (kHalfBandBins - kCarrierGuardBins) / kMaxAntennas;
constexpr int kProbeLags = kProbeBins / kMaxAntennas;  // A comb repeats in time.
constexpr double kHeardPowerRatio = 10;

/// What the periods say of one path, summed so that their phases do not matter.
struct PathEvidence {
  std::vector<float> lag_powers = std::vector<float>(kProbeLags);
  std::complex<double> half_band_turn;  ///< From each tone to the one half the band above it.
};

LoopbackPath path_from(PathEvidence evidence, int periods) {
  std::vector<float>& powers = evidence.lag_powers;
  const auto peak = std::ranges::max_element(powers);
  const double peak_power = *peak;
  const int lag = floor_mod(peak - powers.begin() + kProbeLags / 2, kProbeLags) - kProbeLags / 2;
  std::ranges::nth_element(powers, powers.begin() + kProbeLags / 2);

  // The phase gives the fraction, but wraps every four samples; the peak tells which wrap.
  constexpr double kWrapSamples = static_cast<double>(kProbeBins) / kHalfBandBins;
  const double wrapped = -std::arg(evidence.half_band_turn) / kTwoPi * kWrapSamples;
  return {.delay_samples = lag + std::remainder(wrapped - lag, kWrapSamples),
          .power = peak_power / periods / kProbeBins / kProbeBins / kTonesPerAntenna,
          .heard = peak_power > kHeardPowerRatio * powers[kProbeLags / 2]};
}

}  // namespace

LoopbackProbe::LoopbackProbe(int antennas)
    : tones_(antennas, kProbeBins), period_(antennas, kProbeBins) {
  Random random(1, "loopback probe");
  for (int tone = -kHalfBandBins; tone < kHalfBandBins; ++tone) {
    const int antenna = floor_mod(tone, kMaxAntennas);
    if (antenna >= antennas || (tone >= -kCarrierGuardBins && tone < kCarrierGuardBins)) continue;
    tones_[antenna].set(floor_mod(tone, kProbeBins),
                        Complex(std::polar(1.0, kTwoPi * random.uniform())));
  }
  const float scale = kFullPowerRms / std::sqrt(static_cast<float>(antennas * kTonesPerAntenna));
  for (int antenna = 0; antenna < antennas; ++antenna) {
    const Signal samples = period_[antenna];
    fft_.inverse(tones_[antenna], samples);
    for (int i = 0; i < samples.size; ++i) samples.set(i, scale * samples[i]);
  }
}

std::vector<LoopbackPath> LoopbackProbe::paths(ConstSignal received) {
  const int periods = received.size / kPeriodSamples;
  std::vector<PathEvidence> evidence(tones_.channels());
  SignalBuffer work(2, kProbeBins);
  const Signal spectrum = work[0];
  const Signal response = work[1];
  for (int period = 0; period < periods; ++period) {
    fft_.forward(received.slice(period * kPeriodSamples, kPeriodSamples), spectrum);
    for (int antenna = 0; PathEvidence & path : evidence) {
      multiply_conjugate(spectrum, tones_[antenna++], response);
      path.half_band_turn +=
          inner_product(response.slice(0, kHalfBandBins),
                        response.slice(kProbeBins - kHalfBandBins, kHalfBandBins));
      fft_.inverse(response, response);
      add_power(response.slice(0, kProbeLags), path.lag_powers.data());
    }
  }
  std::vector<LoopbackPath> paths;
  paths.reserve(evidence.size());
  for (const PathEvidence& path : evidence) paths.push_back(path_from(path, periods));
  return paths;
}

}  // namespace utralab
