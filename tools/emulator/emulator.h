// An N310 or N320 on loopback, which libuhd opens as it would a real one, on the simulated air.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include <map>
#include <memory>
#include <optional>
#include <string>

#include "tools/channel/channel_settings.h"

namespace utralab::emulator {

struct EmulatorConfig {
  /// As the simulated radio takes them. They must be for one n310 or n320, on the live clock.
  /// Without a `role`, a receiver has that of the nearer carrier below, and the radio has the
  /// faults of both ends.
  std::map<std::string, std::string> device_args;
  double downlink_hz = kDefaultDownlinkHz;
  double uplink_hz = kDefaultUplinkHz;
  /// Of a client that has UHD 4.4 or later. Empty for this build's, or the latest that is known.
  std::optional<int> uhd_minor_version{};
  int realtime_priority = 0;  ///< Of SCHED_FIFO, or 0 for an ordinary thread.
  std::optional<int> cpu{};   ///< The one on which it runs.
};

/// It serves one client after another, on a thread of its own.
class Emulator {
 public:
  /// It is ready when this returns. Throws InputError for bad arguments, or if a port is taken.
  explicit Emulator(const EmulatorConfig& config);
  ~Emulator();

  /// They name an address, so UHD does not broadcast.
  std::string uhd_arguments() const;
  bool priority_refused() const;
  double air_seconds() const;

  /// Takes one of kLiveRadioKeys, as ChannelSteering::set() does.
  void steer_channel(const std::string& key, const std::string& text);

  /// Throws what has ended the thread, if anything has.
  void check() const;
  /// Stops serving, and returns the counters.
  nlohmann::ordered_json finish();

 private:
  class Device;

  std::unique_ptr<Device> device_;
};

}  // namespace utralab::emulator
