// Reads a recording's samples at its own rate, cleaned and at a steady level.
#pragma once

#include <fstream>
#include <vector>

#include "common/radio/recording/recording.h"
#include "common/radio/recording/sample_cleaner.h"

namespace utralab {

class SampleReader {
 public:
  /// Of I or Q, as read. A spike that the cleaner has left is cut off here.
  static constexpr float kLargestValue = 1e4F;

  /// `recording` must outlive the reader.
  explicit SampleReader(const Recording& recording);

  /// One channel for each antenna. Throws InputError at a sample that is not finite.
  void read(std::int64_t first_sample, Signals out);

  /// Blanked so far.
  std::int64_t spikes() const;

 private:
  void read_antenna(Recording::Antenna antenna, std::int64_t first_sample, Signal out);

  const Recording& recording_;
  std::vector<std::ifstream> files_;
  std::vector<SampleCleaner> cleaners_;
  std::vector<char> bytes_;
  /// Set by the first samples that are not silent, and again by any over 80 dB away.
  double gain_ = 0;
};

}  // namespace utralab
