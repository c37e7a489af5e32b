// sim.transport=wire: the emulator, as the radio of a Node B that a command runs.
#pragma once

#include <string>
#include <vector>

#include "common/control/live/control_target.h"
#include "tools/emulator/emulator.h"

namespace utralab {

class WireTransport {
 public:
  /// Moves this process, and those that it starts later, to a network namespace of their own, and
  /// starts the emulator there. Throws InputError.
  explicit WireTransport(const Settings& settings);

  /// As KEY=VALUE. With these on top, a Node B opens the emulator as it would a real USRP.
  const std::vector<std::string>& nodeb_settings() const { return nodeb_settings_; }
  emulator::Emulator& emulator() { return *emulator_; }

 private:
  std::optional<emulator::Emulator> emulator_;
  std::vector<std::string> nodeb_settings_;
};

/// Stands before the ends, since on the wire the uplink's channel is the emulator's and not the
/// Node B's. While there is no `wire`, it changes nothing.
class WireControl final : public ControlTarget {
 public:
  WireControl(ControlTarget& ends, std::optional<WireTransport>& wire) : ends_(ends), wire_(wire) {}

  void read_state(ControlReply reply) override;
  void change(const ChangeRequest& request, ControlReply reply) override;

 private:
  ControlTarget& ends_;
  std::optional<WireTransport>& wire_;
};

}  // namespace utralab
