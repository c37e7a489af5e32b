// Removes what a recorder adds to one antenna's samples: a DC offset, and isolated spikes.
#pragma once

#include <complex>
#include <cstdint>

#include "common/base/signal.h"

namespace utralab {

class SampleCleaner {
 public:
  /// Levels further apart than this, 80 dB, are not of one signal.
  static constexpr double kLevelJumpRatio = 1e4;

  /// Takes the next few thousand finite samples, and returns their mean power once cleaned.
  double clean(Signal samples);

  std::int64_t spikes() const { return spikes_; }

 private:
  std::complex<double> offset_;
  double offset_samples_ = 0;
  double highest_rms_ = 0;  ///< Of the samples that the offset is from.
  std::int64_t spikes_ = 0;
};

}  // namespace utralab
