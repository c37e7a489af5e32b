#include "tools/simradio/device/device_settings.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "common/base/error.h"
#include "tools/channel/scm/spatial_model.h"
#include "tools/channel/setting_text.h"

namespace utralab {
namespace {

constexpr std::array<std::string_view, 2> kTransportNames{"direct", "wire"};
constexpr std::array<std::string_view, 2> kClockNames{"live", "lockstep"};
constexpr double kLongestHostDelayUs = 10000;

std::string checked_air_name(const std::string& name) {
  constexpr std::size_t kMaxLength = 64;
  constexpr std::string_view kLetters =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_.";
  if (name.empty() || name.size() > kMaxLength ||
      name.find_first_not_of(kLetters) != std::string::npos) {
    throw InputError(fmt::format(
        "sim.air is '{}'; it must be 1 to {} letters, digits, '-', '_' or '.'", name, kMaxLength));
  }
  return name;
}

/// Returns whether `key` is one of those that describe the hardware.
bool set_hardware(DeviceSettings& settings, const std::string& key, const std::string& text) {
  const DeviceModel& model = settings.model;
  const auto count = [&](int most) {
    return static_cast<int>(whole_from_text(key, text, 1, most));
  };
  if (key == "sim.boards") {
    settings.boards = count(model.most_boards);
  } else if (key == "tx_channels") {
    settings.tx_channels = count(model.channels_per_board());
  } else if (key == "rx_channels") {
    settings.rx_channels = count(model.channels_per_board());
  } else if (key == "master_clock_rate") {
    settings.master_clock_hz = real_from_text(key, text, 1e6, 500e6);
  } else if (key == "clock_source") {
    if (!model.has_ad9361) settings.clock_source = text;  // A B210 takes neither as an argument.
  } else if (key == "time_source") {
    if (!model.has_ad9361) settings.time_source = text;
  } else if (key == "sim.reference") {
    settings.cables.reference = flag_from_text(key, text);
  } else if (key == "sim.pps") {
    settings.cables.pps = flag_from_text(key, text);
  } else if (key == "sim.dead_antenna") {
    settings.cables.dead_antenna = count(kMaxAntennas);
  } else if (key == "sim.loopback") {
    settings.cables.loopback = flag_from_text(key, text);
  } else if (key == "sim.host_delay_us") {
    settings.transport.delay_s = 1e-6 * real_from_text(key, text, 0, kLongestHostDelayUs);
  } else if (key == "sim.host_jitter_us") {
    settings.transport.jitter_s = 1e-6 * real_from_text(key, text, 0, kLongestHostDelayUs);
  } else if (key == "sim.restart_tick") {
    settings.restart_tick = static_cast<int>(whole_from_text(key, text, 0, 255));
  } else if (key == "sim.lna_gain_db") {
    settings.model.lna_gain_db = real_from_text(key, text, -60, 100);
  } else if (key == "sim.blocker_db") {
    settings.blocker_db = real_from_text(key, text, -60, 80);
  } else {
    return key == "sim.device";
  }
  return true;
}

}  // namespace

DeviceSettings DeviceSettings::parse(const std::map<std::string, std::string>& arguments) {
  DeviceSettings settings;
  if (const auto device = arguments.find("sim.device"); device != arguments.end()) {
    settings.model = device_model_named(device->second);
    settings.tx_channels = settings.rx_channels = settings.model.channels_per_board();
    settings.transport = settings.model.transport;
  }
  for (const auto& [key, text] : arguments) {
    if (set_hardware(settings, key, text)) continue;
    if (key == "sim.air") {
      settings.air = checked_air_name(text);
    } else if (key == "sim.clock") {
      settings.clock = AirClock{choice_from_text(key, text, kClockNames)};
    } else if (key == "sim.transport") {
      choice_from_text(key, text, kTransportNames);  // Only the demo acts on it.
    } else if (key == "sim.nodes") {
      settings.nodes = static_cast<int>(whole_from_text(key, text, 1, kMaxNodes));
    } else if (key == "sim.faults") {
      settings.faults.listed = FaultPlan::parse_list(text);
    } else if (key == "sim.fault_rate_hz") {
      settings.faults.random_rate_hz = real_from_text(key, text, 0, 100);
    } else if (key == "sim.hold_between_bursts") {
      settings.hold_between_bursts = flag_from_text(key, text);
    } else if (key == "ue.index") {
      settings.ue_index = static_cast<int>(whole_from_text(key, text, 0, kMaxNodes - 1));
    } else if (key == "role") {
      settings.role = NodeRole{choice_from_text(key, text, kNodeRoleNames)};
    } else if (key.starts_with("channel.") ||
               std::ranges::count(ChannelSettings::kKeys, key) != 0) {
      settings.channel.set(key, text);
    } else if (key.starts_with("sim.") && std::ranges::count(Impairments::kKeys, key) == 0) {
      throw InputError(
          fmt::format("unknown setting '{}'; the simulated radio has: sim.air, sim.clock, "
                      "sim.nodes, sim.ue_ppm, sim.faults, sim.fault_rate_hz, sim.device, "
                      "sim.boards, sim.reference, sim.pps, sim.dead_antenna, sim.loopback, "
                      "sim.host_delay_us, sim.host_jitter_us, sim.restart_tick, sim.lna_gain_db, "
                      "sim.blocker_db, sim.hold_between_bursts, {}",
                      key, fmt::join(Impairments::kKeys, ", ")));
    }
  }
  check_model_options(settings.channel);
  settings.impairments = Impairments::parse(arguments);
  settings.faults.seed = settings.channel.seed;
  return settings;
}

}  // namespace utralab
