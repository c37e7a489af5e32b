#include "common/control/radio_settings.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "common/base/error.h"
#include "common/control/program_folder.h"

namespace utralab {
namespace {

bool is_simulator_key(std::string_view key) {
  return key.starts_with("channel.") || key.starts_with("sim.");
}

DeviceArgs user_device_args(const Settings& settings) {
  if (!settings.is_set("radio.args")) return {};
  DeviceArgs args = parse_device_args(settings.text("radio.args"), "radio.args");
  for (const auto& [key, value] : args) {
    if (key.starts_with("type")) {
      throw InputError("radio.args cannot change the type of radio; set radio.profile instead");
    }
  }
  return args;
}

DeviceArgs simulator_args(const Settings& settings, Role role) {
  DeviceArgs args{{"role", role_name(role)}};
  for (const auto& [key, value] : settings.entries()) {
    if (!is_simulator_key(key) && key != "seed") continue;
    args[key] = setting_text(value);
    if (key == "sim.faults") std::ranges::replace(args[key], ',', ';');  // The radio takes either.
    if (args[key].find_first_of(",=") != std::string::npos) {
      throw InputError(key + " cannot contain ',' or '=', which UHD takes for separators");
    }
  }
  return args;
}

void require_transmit_settings(const Settings& settings, const char* tx_carrier_key) {
  if (!settings.is_set(tx_carrier_key) || !settings.is_set("radio.tx_gain_db")) {
    throw InputError(
        fmt::format("a real radio does not transmit until {} and radio.tx_gain_db are set; use "
                    "cables or a band that you are licensed for",
                    tx_carrier_key));
  }
}

void refuse_simulator_settings(const Settings& settings) {
  for (const Option& option : settings.options()) {
    if (is_simulator_key(option.key) && settings.is_set(option.key)) {
      throw InputError(option.key + " is for the simulated radio, and radio.profile is a real one");
    }
  }
}

RadioChain radio_chain(const Settings& settings, const char* carrier_key, const char* gain_key) {
  RadioChain chain;
  chain.carrier_hz = settings.real(carrier_key);
  if (settings.is_set(gain_key)) chain.gain_db = settings.real(gain_key);
  return chain;
}

DeviceArgs device_args(const Settings& settings, const RadioProfile& profile, Role role) {
  if (!profile.simulated) refuse_simulator_settings(settings);
  // Of two arguments with one key, the first stays.
  DeviceArgs args = profile.simulated ? simulator_args(settings, role) : DeviceArgs{};
  args.merge(user_device_args(settings));
  args.insert(profile.device_args.begin(), profile.device_args.end());
  return args;
}

/// Each thread costs a wake-up for every block, which a small host cannot spare.
bool wants_thread(const Settings& settings, const char* key) {
  constexpr int kCpusForRadioThreads = 4;
  return settings.is_set(key) ? settings.boolean(key) : usable_cpus() >= kCpusForRadioThreads;
}

}  // namespace

Options radio_options() {
  constexpr RealRange kCarrierHz{70e6, 6000e6};
  constexpr RealRange kGainDb{-20, 100};
  return {
      {"radio.profile", TextType{}, "utrasim",
       "The radio: a name in fpga_cfg/, or the path of a profile that ends in .toml."},
      {"radio.args", TextType{}, std::nullopt,
       "UHD device arguments to add to the profile's, such as serial=31A4F2B."},
      {"radio.downlink_hz", kCarrierHz, "2140e6",
       "Downlink carrier. A Node B on a real radio refuses to start until it is set."},
      {"radio.uplink_hz", kCarrierHz, "1950e6",
       "Uplink carrier. A UE on a real radio refuses to start until it is set."},
      {"radio.tx_gain_db", kGainDb, std::nullopt,
       "Transmit gain. A real radio refuses to start until it is set."},
      {"radio.rx_gain_db", kGainDb, std::nullopt,
       "Receive gain. Unset, radio.agc controls it, or else the device keeps its own."},
      {"radio.agc", BooleanType{}, "true",
       "Controls the receive gain while radio.rx_gain_db is unset. The core sees no step."},
      {"radio.remove_dc", BooleanType{}, "true",
       "Subtracts the mean of the last 17 ms from each antenna's received samples."},
  };
}

Options runtime_options() {
  return {
      {"runtime.realtime", BooleanType{}, "true",
       "Asks for SCHED_FIFO and locked memory. The lockstep clock never does."},
      {"runtime.priority", IntegerRange{2, 98}, "40",
       "SCHED_FIFO priority of the core. The radio's threads are one above, the coding worker one "
       "below."},
      {"runtime.instruction_set", Choices{{"auto", "avx512", "avx2", "sse4", "neon", "portable"}},
       "auto", "Form of the vector kernels. auto is the best that the CPU has."},
      {"runtime.rx_thread", BooleanType{}, std::nullopt,
       "Whether the radio is read by a thread of its own, or by the core's. Unset, it is true with "
       "four CPUs or more."},
      {"runtime.tx_thread", BooleanType{}, std::nullopt,
       "Whether the radio is written by a thread of its own, or by the core's. Unset, it is true "
       "with four CPUs or more."},
      {"runtime.max_backlog_ms", RealRange{1, 1000}, "5",
       "How far beyond the transmit lead a core may fall behind before it skips to the present."},
  };
}

RadioProfile radio_profile_from(const Settings& settings) {
  return load_radio_profile(settings.text("radio.profile"), program_folder().parent_path());
}

RadioConfig make_radio_config(const Settings& settings, const RadioProfile& profile, Role role) {
  const char* tx_carrier_key = role == Role::nodeb ? "radio.downlink_hz" : "radio.uplink_hz";
  const char* rx_carrier_key = role == Role::nodeb ? "radio.uplink_hz" : "radio.downlink_hz";
  if (!profile.simulated) require_transmit_settings(settings, tx_carrier_key);
  return {.device_args = device_args(settings, profile, role),
          .module = profile.module,
          .rx = radio_chain(settings, rx_carrier_key, "radio.rx_gain_db"),
          .tx = radio_chain(settings, tx_carrier_key, "radio.tx_gain_db")};
}

RadioConfig make_listener_config(const Settings& settings, const RadioProfile& profile) {
  return {.device_args = device_args(settings, profile, Role::ue),
          .module = profile.module,
          .rx = radio_chain(settings, "radio.downlink_hz", "radio.rx_gain_db"),
          .tx = {.antennas = 0, .gain_db = {}}};
}

DriverConfig make_driver_config(const Settings& settings) {
  const bool lockstep = settings.text("sim.clock") == "lockstep";
  const bool realtime = settings.boolean("runtime.realtime") && !lockstep;
  return {.lockstep = lockstep,
          .max_backlog_samples =
              std::llround(settings.real("runtime.max_backlog_ms") * 1e-3 * kSampleRateHz),
          .rx_thread = wants_thread(settings, "runtime.rx_thread"),
          .tx_thread = wants_thread(settings, "runtime.tx_thread"),
          .realtime_priority = realtime ? settings.integer("runtime.priority") : 0,
          .level = {
              .control_gain = settings.boolean("radio.agc") && !settings.is_set("radio.rx_gain_db"),
              .remove_dc = settings.boolean("radio.remove_dc")}};
}

}  // namespace utralab
