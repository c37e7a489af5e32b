// Tells when a stream has made no progress for so long that it should be restarted.
#pragma once

#include <algorithm>
#include <optional>

#include "common/base/air_time.h"

namespace utralab {

/// The longest that one call of a stream waits.
inline constexpr double kStreamTimeoutS = 0.025;

/// It goes by the device's clock, which in lockstep stands while a call waits for a peer.
class StreamWatchdog {
 public:
  void note_progress() {
    failing_since_.reset();
    restarts_in_a_row_ = 0;
  }
  /// For a call that failed at the device's time `now`. Nothing was to be expected before `due`.
  bool is_stuck(SampleTime now, SampleTime due) {
    if (!failing_since_) failing_since_ = now;
    return now > std::max(*failing_since_, due) + kStuckSamples;
  }
  /// Returns whether restarts have helped so little that the streamer itself should be made anew.
  bool note_restart() {
    failing_since_.reset();
    return ++restarts_in_a_row_ % kRestartsBeforeReopening == 0;
  }
  int restarts_in_a_row() const { return restarts_in_a_row_; }

 private:
  /// More than the 50 ms that UHD itself takes after an overflow.
  static constexpr SampleTime kStuckSamples = 7 * kFrameSamples;
  static constexpr int kRestartsBeforeReopening = 3;

  std::optional<SampleTime> failing_since_;
  int restarts_in_a_row_ = 0;
};

}  // namespace utralab
