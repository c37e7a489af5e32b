// The master clock, and the device time that the host can set.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>

#include "tools/channel/radio_end.h"
#include "tools/simradio/air/progress.h"

namespace utralab::emulator {

/// Cycles of the master clock since the oscillator's zero. Unlike device time, it never jumps.
using Tick = std::int64_t;
/// Device time, in cycles.
using Timestamp = std::uint64_t;

/// The pulses come at the whole seconds of air time.
class Timekeeper {
 public:
  Timekeeper(const Oscillator& oscillator, double rate_hz)
      : oscillator_(oscillator), rate_hz_(rate_hz) {}

  double rate_hz() const { return rate_hz_; }
  void set_rate(double rate_hz) { rate_hz_ = rate_hz; }

  Tick tick_at(double air_s) const {
    return static_cast<Tick>(std::floor(oscillator_.own_s(air_s) * rate_hz_));
  }
  double air_s(Tick tick) const { return oscillator_.air_s(static_cast<double>(tick) / rate_hz_); }

  Timestamp timestamp_of(Tick tick) const { return static_cast<Timestamp>(tick + offset_); }
  Tick tick_of(Timestamp time) const { return bounded(time) - offset_; }
  /// What waits for a timestamp that was in the past only from here on was not late before.
  Tick last_set() const { return last_set_; }

  void set_time(Timestamp time, Tick tick) {
    offset_ = bounded(time) - tick;
    last_set_ = tick;
  }
  void set_time_at_next_pulse(Timestamp time) { time_at_next_pulse_ = time; }
  Timestamp time_of_last_pulse() const { return time_of_last_pulse_; }
  void connect_pulses(bool connected) { has_pulses_ = connected; }

  void run_until(double now_s) {
    if (now_s < next_pulse_s_) return;
    next_pulse_s_ = std::floor(now_s) + 1;
    if (!has_pulses_) return;
    const Tick pulse = tick_at(std::floor(now_s));
    if (time_at_next_pulse_) set_time(*time_at_next_pulse_, pulse);
    time_at_next_pulse_.reset();
    time_of_last_pulse_ = timestamp_of(pulse);
  }
  double next_pulse_s() const { return next_pulse_s_; }

  /// The samples, one in `divider` ticks, of which one falls on `tick`. That is `tick / divider`.
  RadioEnd sample_grid(Tick tick, int divider) const {
    RadioEnd grid{.oscillator = oscillator_, .rate_hz = rate_hz_ / divider};
    grid.oscillator.zero_air_s = air_s(tick % divider);
    return grid;
  }

 private:
  /// Centuries away, and far from an overflow.
  static Tick bounded(Timestamp time) {
    return static_cast<Tick>(std::min(time, Timestamp{1} << 61));
  }

  Oscillator oscillator_;
  double rate_hz_;
  Tick offset_ = 0;
  Tick last_set_ = 0;
  bool has_pulses_ = true;
  double next_pulse_s_ = 0;
  std::optional<Timestamp> time_at_next_pulse_;
  Timestamp time_of_last_pulse_ = 0;
};

}  // namespace utralab::emulator
