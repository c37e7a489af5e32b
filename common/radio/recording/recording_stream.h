// A recording as a radio would have given it: one carrier, at 0 Hz and 7.68 Msps. Its memory does
// not depend on the recording's length.
#pragma once

#include "common/radio/radio.h"
#include "common/radio/recording/resampler.h"
#include "common/radio/recording/sample_reader.h"

namespace utralab {

struct Tuning {
  double offset_hz = 0;   ///< Where the carrier lies in the file's spectrum.
  bool inverted = false;  ///< As when I and Q are swapped.

  /// Where a frequency of the stream lies in the file's spectrum.
  double file_frequency_hz(double stream_hz) const {
    return offset_hz + (inverted ? -stream_hz : stream_hz);
  }
};

/// What the user has fixed.
struct TuningLimits {
  std::optional<double> offset_hz{};
  std::optional<bool> inverted{};

  /// Centred and upright, but for what is fixed. Throws InputError for an offset out of the band.
  Tuning plain_tuning(const Recording& recording) const;
};

class RecordingStream {
 public:
  /// Gaps up to this long read as zeros. A longer one shows as a jump in time.
  static constexpr double kLongestFilledGapSeconds = 0.002;

  /// It starts at the file's sample `first_sample`. `recording` must outlive the stream.
  RecordingStream(const Recording& recording, Tuning tuning, std::int64_t first_sample = 0);

  int antennas() const { return input_.channels(); }
  /// The time of the next sample. Time 0 is the file's first sample.
  SampleTime time() const { return next_; }
  /// The time after the last sample.
  SampleTime end_time() const;
  bool at_end() const { return next_ >= end_time(); }

  /// Fills `out`, unless a jump or the end comes first. Throws as SampleReader::read() does.
  Radio::Received read(Signals out);

  std::int64_t spikes() const { return reader_.spikes(); }

 private:
  void start_run(std::size_t capture, std::int64_t time);
  void append_input();

  const std::vector<Capture>& captures_;
  Tuning tuning_;
  double cycles_per_sample_;
  SampleReader reader_;
  Resampler resampler_;
  SlidingSignals input_;

  std::size_t capture_ = 0;  ///< The first that is not wholly in input_.
  std::size_t run_end_capture_ = 0;
  SampleTime next_ = 0;
  SampleTime run_end_ = 0;
};

}  // namespace utralab
