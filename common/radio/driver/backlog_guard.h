// Decides when a core is so far behind the radio that it should skip to the present.
#pragma once

#include <algorithm>
#include <limits>

#include "common/base/air_time.h"

namespace utralab {

/// Asking a USRP for its time takes a round trip, so the backlog is judged by the host's clock:
/// the freshest block yet seen is taken to have had none.
class BacklogGuard {
 public:
  explicit BacklogGuard(SampleTime limit_samples)
      : limit_samples_(static_cast<double>(limit_samples)) {}

  /// For each block in turn. Once the backlog has passed the limit, blocks are stale until it has
  /// all but gone.
  bool is_stale(SampleTime first_sample, double wall_seconds) {
    const double delay = wall_seconds * kSampleRateHz - static_cast<double>(first_sample);
    const auto elapsed = static_cast<double>(first_sample - previous_sample_);
    previous_sample_ = first_sample;
    least_delay_ = std::min(least_delay_ + kMaxClockDrift * elapsed, delay);

    backlog_samples_ = delay - least_delay_;
    const bool stale = backlog_samples_ > (skipping_ ? kCaughtUpSamples : limit_samples_);
    if (!skipping_) skipping_since_ = first_sample;
    if (stale && !skipping_) ++stalls_;
    skipping_ = stale && first_sample - skipping_since_ < kMaxSkippedSamples;
    return skipping_;
  }

  /// For when the samples' time may have moved against the host's.
  void forget_clock() { least_delay_ = std::numeric_limits<double>::infinity(); }

  /// When the block so many after the latest should come.
  double due_seconds(int blocks) const {
    return (static_cast<double>(previous_sample_ + blocks * kBlockSamples) + least_delay_) /
           kSampleRateHz;
  }
  /// Of the latest block.
  double backlog_samples() const { return backlog_samples_; }
  /// How often it has begun to skip.
  std::int64_t stalls() const { return stalls_; }

 private:
  static constexpr double kMaxClockDrift = 200e-6;
  static constexpr double kCaughtUpSamples = 2 * kBlockSamples;
  /// So that a host which never catches up still makes progress and reports.
  static constexpr SampleTime kMaxSkippedSamples = 10 * kFrameSamples;

  double limit_samples_;
  double least_delay_ = std::numeric_limits<double>::infinity();
  double backlog_samples_ = 0;
  SampleTime previous_sample_ = 0;
  SampleTime skipping_since_ = 0;
  bool skipping_ = false;
  std::int64_t stalls_ = 0;
};

}  // namespace utralab
