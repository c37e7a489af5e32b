// Holds back the earlier transmit antennas, by any fraction of a sample, until all are as late as
// the latest.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "common/radio/radio.h"

namespace utralab {

/// Only construction allocates. Over the band of a UMTS signal its error is below -50 dB.
class AntennaAligner {
 public:
  /// `delays_s` says how late each antenna is. Those that it leaves out are not late.
  AntennaAligner(int antennas, std::span<const double> delays_s);

  /// How late every antenna is in the end, by this filter and its own delay together.
  int latency_samples() const { return latency_samples_; }

  /// Filters `count` samples, at most kBlockSamples. The result lasts until the next call. If
  /// `first` is not where the last call was consumed up to, there was silence between.
  AntennaBuffers filter(const AntennaBuffers& samples, int count, SampleTime first);
  /// Says how many of them the radio took.
  void consume(int count);

 private:
  static constexpr int kReachSamples = 5;

  struct Antenna {
    std::array<float, 2 * kReachSamples + 1> taps{};
    int history_samples = 0;
    AlignedVector<Complex> input;  ///< The history, and then the call's samples.
    AlignedVector<Complex> output;
  };

  std::vector<Antenna> antennas_;
  int latency_samples_ = 0;
  SampleTime next_ = 0;
};

}  // namespace utralab
