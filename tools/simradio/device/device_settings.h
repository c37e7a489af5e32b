// The simulated radio's device arguments.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "common/base/signal.h"
#include "tools/channel/channel_settings.h"
#include "tools/channel/flaws/impairments.h"
#include "tools/simradio/device/device_model.h"
#include "tools/simradio/node_role.h"
#include "tools/simradio/streams/faults.h"

namespace utralab {

inline constexpr int kMaxNodes = 8;

enum class AirClock { live, lockstep };

/// What is plugged into the radio.
struct BenchCables {
  bool reference = true;  ///< If false, the last board has no external 10 MHz.
  bool pps = true;        ///< The same for its external pulse.
  int dead_antenna = 0;   ///< From 1: a channel that is 40 dB down in both directions.
  bool loopback = false;
};

struct DeviceSettings {
  std::string air = "default";
  AirClock clock = AirClock::live;
  int nodes = 1;     ///< Lockstep air time stands still until so many have started to stream.
  int ue_index = 0;  ///< Each UE has its own fading, noise and clock.
  NodeRole role = NodeRole::ue;
  DeviceModel model;
  int boards = 1;
  int tx_channels = kMaxAntennas;  ///< Of each board, as is the next.
  int rx_channels = kMaxAntennas;
  std::optional<double> master_clock_hz;
  std::string clock_source = "internal";  ///< As the device opens, as is the next.
  std::string time_source = "internal";
  BenchCables cables;
  ChannelSettings channel;
  Impairments impairments;
  FaultPlan faults;
  Transport transport;
  /// Master-clock ticks past the sample grid at which reception restarts after the first overflow.
  /// Each further overflow adds one. If empty, the seed chooses for a posed device.
  std::optional<int> restart_tick;
  /// A carrier 10 MHz from the receiver's, over a signal at full power.
  std::optional<double> blocker_db;
  /// In lockstep, the others wait for this node after a burst has ended too.
  bool hold_between_bursts = false;

  /// Throws InputError for a bad value, or an unknown key under `channel.` or `sim.`. Other keys
  /// are UHD's, and are passed over.
  static DeviceSettings parse(const std::map<std::string, std::string>& arguments);

  /// If not, a packet is never late in lockstep.
  bool keeps_deadlines() const {
    return clock == AirClock::live || model.poses() || !transport.is_instant();
  }
  Direction received_direction() const {
    return role == NodeRole::ue ? Direction::downlink : Direction::uplink;
  }
};

}  // namespace utralab
