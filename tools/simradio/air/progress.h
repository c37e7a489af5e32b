// An air time in shared memory that threads of other processes can sleep on.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <limits>

#include "common/base/aligned_vector.h"

namespace utralab {

using WallClock = std::chrono::steady_clock;
using Deadline = WallClock::time_point;

/// A negative or NaN timeout is none, and a huge one is cut to a year.
Deadline deadline_after(double timeout_s);
void sleep_until_deadline(Deadline deadline);

inline constexpr double kForever = std::numeric_limits<double>::infinity();

/// set() makes a system call only when it reaches a time that somebody waits for.
class alignas(kCacheLineBytes) Progress {
 public:
  explicit Progress(double air_s) : air_s_(air_s) {}

  double air_s() const { return air_s_; }
  void set(double air_s);
  /// The same, unless it is later already.
  void raise(double air_s);
  /// False if the deadline comes first.
  bool wait_for(double air_s, Deadline deadline);

 private:
  void wake_those_due(double air_s);

  static_assert(std::atomic<double>::is_always_lock_free);

  std::atomic<double> air_s_;
  std::atomic<double> earliest_wanted_s_ = kNobodyWaits;
  std::atomic<std::uint32_t> wake_count_ = 0;  ///< The futex.

  static constexpr double kNobodyWaits = kForever;
};

}  // namespace utralab
