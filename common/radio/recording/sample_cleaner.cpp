#include "common/radio/recording/sample_cleaner.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace utralab {
namespace {

// Times the mean power. A Gaussian signal passes it once in 10^11 samples.
constexpr double kSpikePowerRatio = 25;
// More loud samples than this are the start or the end of a signal.
constexpr double kMostSpikeShare = 0.02;
constexpr int kMostTrims = 8;
constexpr double kOffsetMemorySamples = 1 << 20;

struct SampleMoments {
  std::complex<double> mean;
  double variance = 0;
  double peak_power = 0;  ///< About the centre that they were taken at.
  int count = 0;
};

double power_about(Complex sample, std::complex<double> centre) {
  const double re = sample.real() - centre.real();
  const double im = sample.imag() - centre.imag();
  return re * re + im * im;
}

/// Of the samples whose power about `centre` is at most `limit`.
SampleMoments moments_within(ConstSignal samples, std::complex<double> centre, double limit) {
  SampleMoments moments;
  double energy = 0;
  for (int i = 0; i < samples.size; ++i) {
    const double power = power_about(samples[i], centre);
    if (power > limit) continue;
    moments.mean += samples[i];
    energy += power_about(samples[i], 0);
    moments.peak_power = std::max(moments.peak_power, power);
    ++moments.count;
  }
  moments.mean /= std::max(moments.count, 1);
  moments.variance = std::max(energy / std::max(moments.count, 1) - std::norm(moments.mean), 0.0);
  return moments;
}

}  // namespace

double SampleCleaner::clean(Signal samples) {
  // Large spikes hide smaller ones, so trim until none stands out.
  double limit = std::numeric_limits<double>::infinity();
  std::complex<double> centre = offset_;
  SampleMoments kept = moments_within(samples, centre, limit);
  for (int trim = 0; trim < kMostTrims && kept.peak_power > kSpikePowerRatio * kept.variance;
       ++trim) {
    const double lower = kSpikePowerRatio * kept.variance;
    const SampleMoments trimmed = moments_within(samples, kept.mean, lower);
    if (samples.size - trimmed.count > kMostSpikeShare * samples.size) break;
    centre = kept.mean;
    limit = lower;
    kept = trimmed;
  }
  spikes_ += samples.size - kept.count;
  if (kept.variance == 0) {
    samples.clear();
    return 0;
  }

  // The mean of a stretch of garbage would drown the signal for seconds.
  const double rms = std::sqrt(kept.variance);
  if (highest_rms_ > kLevelJumpRatio * rms) offset_ = offset_samples_ = highest_rms_ = 0;
  highest_rms_ = std::max(highest_rms_, rms);
  offset_samples_ = std::min(offset_samples_ + kept.count, kOffsetMemorySamples);
  offset_ += (kept.mean - offset_) * (kept.count / offset_samples_);
  const Complex offset(offset_);
  const bool has_spikes = kept.count < samples.size;
  for (int i = 0; i < samples.size; ++i) {
    const bool is_spike = has_spikes && power_about(samples[i], centre) > limit;
    samples.set(i, is_spike ? 0 : samples[i] - offset);
  }
  return kept.variance;
}

}  // namespace utralab
