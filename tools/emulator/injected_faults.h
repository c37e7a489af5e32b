// The faults of sim.faults and sim.fault_rate_hz, as the emulator's parts ask for them.
#pragma once

#include <optional>
#include <vector>

#include "common/base/random.h"
#include "tools/simradio/device/device_settings.h"

namespace utralab::emulator {

/// Times are air times. Only construction allocates.
class InjectedFaults {
 public:
  /// `settings` must outlive it.
  explicit InjectedFaults(const DeviceSettings& settings);

  /// The fault of this kind that lasts at any time from `from_s` to `to_s`, or null. The times may
  /// step back a little from call to call.
  const Fault* lasting(FaultKind kind, double from_s, double to_s);
  const Fault* lasting(FaultKind kind, double at_s) { return lasting(kind, at_s, at_s); }

  /// A fault that has started by `now_s`. It gives each once.
  std::optional<Fault> take_started(FaultKind kind, double now_s);
  /// take_started() will not give the faults that were over by `now_s`, with no client to strike.
  void pass_over(double now_s);
  /// One of `count` channels, by the seed.
  int choose_channel(int count) { return random_.below(count); }

 private:
  struct Kind {
    FaultTrack track;
    Fault next;
    double next_holds_from_s = 0;
  };

  std::vector<Kind> kinds_;
  Random random_;
};

}  // namespace utralab::emulator
