// Measures the pauses in a link's flow of data, whatever caused them.
#pragma once

#include <algorithm>
#include <cstdint>

#include "common/runtime/link_status.h"

namespace utralab {

/// A gap runs from one delivered block to the next. Plain data, so that it can cross a ring.
class DataGapMeter {
 public:
  /// Shorter pauses are HARQ at work.
  static constexpr SampleTime kShortestGapSamples = 2 * kFrameSamples;

  /// Call it after every block.
  void observe(const LinkStatus& status) {
    now_ = status.samples;
    if (status.delivered_bits == delivered_bits_) return;
    if (const SampleTime gap = open_gap(); gap > 0) {
      ++ended_gaps_;
      longest_ = std::max(longest_, gap);
      latest_ = gap;
      latest_end_ = now_;
    }
    delivered_bits_ = status.delivered_bits;
    last_delivery_ = now_;
  }

  /// These two include a gap that has not ended.
  std::int64_t count() const { return ended_gaps_ + (open_gap() > 0 ? 1 : 0); }
  SampleTime longest() const { return std::max(longest_, open_gap()); }
  /// The length of the last gap that has ended, and when it did. Both are 0 before the first.
  SampleTime latest() const { return latest_; }
  SampleTime latest_end() const { return latest_end_; }

 private:
  SampleTime open_gap() const {
    const SampleTime pause = now_ - last_delivery_;
    return delivered_bits_ > 0 && pause >= kShortestGapSamples ? pause : 0;
  }

  SampleTime now_ = 0;
  SampleTime last_delivery_ = 0;
  std::int64_t delivered_bits_ = 0;
  std::int64_t ended_gaps_ = 0;
  SampleTime longest_ = 0;
  SampleTime latest_ = 0;
  SampleTime latest_end_ = 0;
};

}  // namespace utralab
