#include "tools/simradio/air/progress.h"

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <ctime>

namespace utralab {
namespace {

/// WallClock is CLOCK_MONOTONIC.
timespec to_timespec(Deadline deadline) {
  const std::int64_t ns = std::chrono::nanoseconds(deadline.time_since_epoch()).count();
  return {.tv_sec = ns / std::nano::den, .tv_nsec = ns % std::nano::den};
}

}  // namespace

Deadline deadline_after(double timeout_s) {
  constexpr double kYearS = 365 * 86400;
  const std::chrono::duration<double> wait(timeout_s > 0 ? std::min(timeout_s, kYearS) : 0);
  return WallClock::now() + std::chrono::ceil<WallClock::duration>(wait);
}

void sleep_until_deadline(Deadline deadline) {
  const timespec until = to_timespec(deadline);
  while (WallClock::now() < deadline) {
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, nullptr);
  }
}

void Progress::set(double air_s) {
  air_s_ = air_s;
  wake_those_due(air_s);
}

void Progress::raise(double air_s) {
  double before = air_s_;
  while (before < air_s && !air_s_.compare_exchange_weak(before, air_s)) {
  }
  wake_those_due(air_s);
}

void Progress::wake_those_due(double air_s) {
  if (air_s < earliest_wanted_s_) return;
  earliest_wanted_s_ = kNobodyWaits;
  ++wake_count_;  // Those who wait for a later time wake too, and state it again.
  syscall(SYS_futex, &wake_count_, FUTEX_WAKE, std::numeric_limits<int>::max(), nullptr, nullptr,
          0);
}

bool Progress::wait_for(double air_s, Deadline deadline) {
  const timespec until = to_timespec(deadline);
  while (air_s_ < air_s) {
    const std::uint32_t wakes = wake_count_;
    double wanted = earliest_wanted_s_;
    while (air_s < wanted && !earliest_wanted_s_.compare_exchange_weak(wanted, air_s)) {
    }
    if (air_s_ >= air_s) break;
    const bool timed_out = syscall(SYS_futex, &wake_count_, FUTEX_WAIT_BITSET, wakes, &until,
                                   nullptr, FUTEX_BITSET_MATCH_ANY) != 0 &&
                           errno == ETIMEDOUT;
    if (timed_out) return air_s_ >= air_s;
  }
  return true;
}

}  // namespace utralab
