// Says what a program waits for while lockstep time stands still.
#pragma once

#include <chrono>
#include <string>

#include "common/base/air_time.h"
#include "common/control/settings/settings.h"

namespace utralab {

class LockstepWait {
 public:
  explicit LockstepWait(const Settings& settings);

  /// Call it often, with the samples received so far. It prints on standard error, once for each
  /// wait of a second or more.
  void observe(SampleTime position);

 private:
  using Clock = std::chrono::steady_clock;

  std::string air_;
  int nodes_;
  SampleTime position_ = -1;
  Clock::time_point moved_at_;
  bool told_ = false;
};

}  // namespace utralab
