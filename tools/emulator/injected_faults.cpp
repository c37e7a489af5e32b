#include "tools/emulator/injected_faults.h"

#include <utility>

namespace utralab::emulator {

InjectedFaults::InjectedFaults(const DeviceSettings& settings)
    : random_(settings.faults.seed, "faulty channel") {
  for (int kind = 0; kind <= static_cast<int>(FaultKind::wrong_rate); ++kind) {
    const FaultTrack track(settings.faults, settings.role, {FaultKind{kind}});
    kinds_.push_back({track, track.find(0)});
  }
}

const Fault* InjectedFaults::lasting(FaultKind kind, double from_s, double to_s) {
  Kind& own = kinds_[static_cast<int>(kind)];
  if (from_s >= own.next.end_s || from_s < own.next_holds_from_s) {
    own.next = own.track.find(from_s);
    own.next_holds_from_s = from_s;
  }
  return own.next.start_s <= to_s ? &own.next : nullptr;
}

void InjectedFaults::pass_over(double now_s) {
  for (int kind = 0; kind < std::ssize(kinds_); ++kind) {
    // This one waits for a command, whenever that comes.
    if (FaultKind{kind} != FaultKind::slow_start) lasting(FaultKind{kind}, now_s);
  }
}

std::optional<Fault> InjectedFaults::take_started(FaultKind kind, double now_s) {
  Kind& own = kinds_[static_cast<int>(kind)];
  if (now_s < own.next.start_s) return std::nullopt;
  return std::exchange(own.next, own.track.find(std::max(now_s, own.next.end_s)));
}

}  // namespace utralab::emulator
