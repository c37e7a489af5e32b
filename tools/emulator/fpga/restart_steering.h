// After an overflow, UHD reads the device's time and restarts reception 50 ms later, at whatever
// tick that gives. Rounding the time down by less than a sample chooses the tick.
#pragma once

#include <optional>

#include "tools/emulator/fpga/board.h"

namespace utralab::emulator {

class RestartSteering {
 public:
  /// Each restart after the first is one tick later. With no `first_tick`, the seed chooses each.
  RestartSteering(Counters& counters, std::optional<int> first_tick, std::uint64_t seed)
      : counters_(counters), steps_(first_tick), random_(seed, "restart ticks") {
    tick_ = first_tick ? *first_tick : random_.below(kAnyTick);
  }

  Timestamp time_to_read(Timestamp now, double clock_hz) const {
    constexpr double kRestartDelayS = 0.05;
    if (!awaits_restart() || now < divider_) return now;
    const Timestamp restart = now + std::llround(kRestartDelayS * clock_hz);
    return now - (restart - tick_) % divider_;
  }

  /// The stream's samples lie `divider` ticks apart.
  void note_start(Timestamp time, int divider) {
    divider_ = divider;
    if (!awaits_restart()) return;
    forget_overflows();
    counters_.restart_ticks.push_back(static_cast<int>(time % divider));
    tick_ = steps_ ? tick_ + 1 : random_.below(kAnyTick);
  }
  void forget_overflows() { overflows_seen_ = counters_.overflows; }

 private:
  static constexpr int kAnyTick = 1 << 16;

  bool awaits_restart() const { return counters_.overflows != overflows_seen_; }

  Counters& counters_;
  bool steps_;
  Random random_;
  Timestamp tick_;
  Timestamp divider_ = 1;
  std::int64_t overflows_seen_ = 0;
};

}  // namespace utralab::emulator
