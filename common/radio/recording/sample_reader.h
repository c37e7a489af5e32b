// Reads a recording's samples at its own rate, cleaned and at a steady level.
#pragma once

#include <fstream>
#include <vector>

#include "common/radio/recording/recording.h"
#include "common/radio/recording/sample_cleaner.h"

namespace utralab {

class SampleReader {
 public:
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
  double gain_ = 0;  ///< Set by the first samples that are not silent.
};

}  // namespace utralab
