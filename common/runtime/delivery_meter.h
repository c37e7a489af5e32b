// Notices a link that stands and does not deliver, and tells a weak signal from a disagreement.
#pragma once

#include <cstdint>

#include "common/runtime/link_status.h"

namespace utralab {

/// It judges periods of air time. Plain data, so that it can cross a ring.
class DeliveryMeter {
 public:
  /// Longer than the outer loop takes to settle, and than an end takes to notice a lost peer.
  static constexpr SampleTime kPeriodSamples = 25 * kFrameSamples;

  /// Call it after every block.
  void observe(const LinkStatus& status);

  /// Periods with a good CQI, in which most blocks failed all the same.
  std::int64_t undecoded_periods() const { return undecoded_periods_; }
  /// Other periods in which nothing was delivered, though something was sent or due.
  std::int64_t empty_periods() const { return empty_periods_; }

 private:
  void judge(const LinkStatus& now);

  LinkStatus at_start_;
  std::int64_t undecoded_periods_ = 0;
  std::int64_t empty_periods_ = 0;
};

}  // namespace utralab
