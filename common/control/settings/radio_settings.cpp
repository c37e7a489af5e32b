#include "common/control/settings/radio_settings.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <sstream>

#include "common/base/error.h"
#include "common/control/settings/cell_settings.h"
#include "common/control/settings/conditions.h"
#include "common/control/settings/default_settings.h"
#include "common/control/settings/device_arguments.h"
#include "common/control/settings/radio_carriers.h"
#include "common/phy/link_config.h"
#include "common/phy/physical/link_timing.h"

namespace utralab {
namespace {

bool is_simulator_key(std::string_view key) {
  return key.starts_with("channel.") || key.starts_with("sim.");
}

DeviceArgs simulator_args(const Settings& settings, Role role) {
  // The programs end a burst only to start the next.
  DeviceArgs args{{"role", role_name(role)}, {"sim.hold_between_bursts", "true"}};
  for (const auto& [key, value] : settings.entries()) {
    if (!is_simulator_key(key) && key != "seed" && key != "ue.index") continue;
    args[key] = setting_text(value);
    if (key == "sim.faults") std::ranges::replace(args[key], ',', ';');  // The radio takes either.
    if (args[key].find_first_of(",=") != std::string::npos) {
      throw InputError(key + " cannot contain ',' or '=', which UHD takes for separators");
    }
  }
  return args;
}

void refuse_simulator_settings(const Settings& settings) {
  for (const Option& option : settings.options()) {
    if (is_simulator_key(option.key) && is_changed(settings, option.key)) {
      throw InputError(option.key + " is for the simulated radio, and radio.profile is a real one");
    }
  }
}

/// The simulator's settings are then the emulator's, and must not lead to a real radio.
void require_emulator(const RadioProfile& profile, Role role) {
  const auto address = profile.device_args.find("addr");
  const bool is_emulator = address != profile.device_args.end() && address->second == "127.0.0.1";
  if (profile.simulated ? role == Role::ue : is_emulator) return;
  throw InputError(
      "sim.transport=wire is for utralab's demo, latency and check --pose; by hand, run `utralab "
      "emulate`, and set radio.args=addr=127.0.0.1");
}

Carrier sent_carrier(const Settings& settings, Role role) {
  const Carriers carriers = carriers_from(settings);
  return role == Role::nodeb ? carriers.downlink : carriers.uplink;
}

bool controls_gain(const Settings& settings) {
  return settings.boolean("radio.agc") && !settings.is_set("radio.rx_gain_db");
}

std::optional<double> gain_if_set(const Settings& settings, const char* key) {
  return settings.is_set(key) ? std::optional(settings.real(key)) : std::nullopt;
}

DeviceArgs device_args(const Settings& settings, const RadioProfile& profile, Role role) {
  if (uses_wire(settings)) {
    require_emulator(profile, role);
  } else if (!profile.simulated) {
    refuse_simulator_settings(settings);
  }
  // Of two arguments with one key, the first stays.
  DeviceArgs args = profile.simulated ? simulator_args(settings, role) : DeviceArgs{};
  args.insert(profile.device_args.begin(), profile.device_args.end());
  return args;
}

TransmitTiming transmit_timing(const Settings& settings, const RadioProfile& profile) {
  constexpr const char* kKey = "radio.tx_delays_ns";
  TransmitTiming timing{settings.is_set("radio.tx_offset_samples")
                            ? settings.integer("radio.tx_offset_samples")
                            : profile.tx_offset_samples};
  std::istringstream words(settings.is_set(kKey) ? settings.text(kKey) : "");
  for (std::string word; words >> word;) {
    timing.delays_s.push_back(std::get<double>(parse_value(kKey, kTxDelayRangeNs, word)) * 1e-9);
  }
  if (timing.delays_s.size() > kMaxAntennas) {
    throw InputError(fmt::format("{} takes a number for each antenna, so at most four", kKey));
  }
  return timing;
}

RadioConfig transceiver_config(const Settings& settings, const RadioProfile& profile, Role role) {
  if (!profile.simulated) require_transmit_settings(settings, role);
  RadioConfig config = make_listener_config(settings, profile, role);
  config.tx.antennas = 1;
  config.tx.carrier_hz = sent_carrier(settings, role).hz;
  config.tx.gain_db = gain_if_set(settings, "radio.tx_gain_db");
  config.timing = transmit_timing(settings, profile);
  return config;
}

int delay_slots_for_lead(double lead_us) {
  return least_delay_slots(static_cast<int>(std::lround(lead_us * 1e-6 * kSampleRateHz)));
}

/// The delay that the profile's lead needs, if no setting gives it and it is not the default.
std::optional<int> unstated_delay_slots(const Settings& settings, const RadioProfile& profile) {
  if (!profile.tx_lead_us || settings.is_set("radio.tx_lead_us") ||
      settings.is_set("txdiv.delay_slots")) {
    return std::nullopt;
  }
  const int slots = delay_slots_for_lead(*profile.tx_lead_us);
  if (slots == least_delay_slots(LinkConfig{}.tx_lead_samples)) return std::nullopt;
  return slots;
}

Scope with_external(const std::string& source) {
  const auto is_external = [source](const Settings& settings) {
    DeviceArgs args = radio_profile_from(settings).device_args;
    return !args[source].empty() && args[source] != "internal";
  };
  return {use::kRadios, {{"radio." + source + "=external, or a profile with that", is_external}}};
}

Options cable_options() {
  return {
      {"sim.reference", BooleanType{}, "true",
       "false unplugs the external 10 MHz from the simulated radio's last board.",
       with_external("clock_source")},
      {"sim.pps", BooleanType{}, "true", "The same for its external PPS.",
       with_external("time_source")},
      {"sim.dead_antenna",
       IntegerRange{1, kMaxAntennas},
       std::nullopt,
       "An antenna of the simulated radio that is 40 dB down, in both directions.",
       {use::kRadios}},
  };
}

std::optional<int> core_cpu_from(const Settings& settings) {
  if (!settings.is_set("runtime.core_cpu")) return std::nullopt;
  const int cpu = settings.integer("runtime.core_cpu");
  if (is_usable_cpu(cpu)) return cpu;
  throw InputError(fmt::format("runtime.core_cpu is {}, on which this program may not run", cpu));
}

/// Each thread costs a wake-up for every block, which a small host cannot spare.
bool wants_thread(const Settings& settings, const char* key) {
  constexpr int kCpusForRadioThreads = 4;
  return settings.is_set(key) ? settings.boolean(key) : usable_cpus() >= kCpusForRadioThreads;
}

}  // namespace

Options radio_options() {
  constexpr RealRange kGainDb{-20, 100};
  const Scope radio{use::kRadios};
  const Scope transmitter{use::kRadios & ~use::kScanRadio};
  Options options{
      {"radio.profile",
       TextType{},
       "utrasim",
       "The radio: a name in fpga_cfg/, or the path of a profile that ends in .toml.",
       {use::kRadios | use::kCores | use::kSystem,
        {when::only_in(use::kLink | use::kSystem, when::real_uplink())}}},
      {"radio.pose",
       BooleanType{},
       "false",
       "The simulated radio stands in for the profile's USRP, and no hardware is touched. The demo "
       "sets it.",
       {use::kRadios, {when::is_not("radio.profile", {"utrasim"})}}},
      {"radio.args", TextType{}, std::nullopt,
       "UHD device arguments to add to the profile's, such as serial=31A4F2B.", radio,
       doubts_of_device_arguments},
      {"radio.clock_source", reference_sources(), std::nullopt,
       "Source of the 10 MHz reference. Unset, it is the profile's.", radio},
      {"radio.time_source", reference_sources(), std::nullopt,
       "Source of the PPS: internal, or the same as the clock's. Unset, it is the profile's.",
       radio},
      {"radio.tx_offset_samples", kTxOffsetRangeSamples, std::nullopt,
       "How late the radio's receive timestamps are against its transmit ones, as `utralab "
       "calibrate` measures it. Unset, it is the profile's.",
       transmitter},
      {"radio.tx_delays_ns", TextType{}, std::nullopt,
       "How much later still each transmit antenna is, such as '0 4.5 31 36'. A filter undoes it.",
       transmitter},
      {"radio.tx_gain_db", kGainDb, std::nullopt,
       "Transmit gain. A real radio refuses to start until it is set.", transmitter},
      {"radio.rx_gain_db", kGainDb, std::nullopt,
       "Receive gain. Unset, radio.agc controls it, or else the device keeps its own.", radio},
      {"radio.agc",
       BooleanType{},
       "true",
       "Controls the receive gain while radio.rx_gain_db is unset. The core sees no step.",
       {use::kRadios & ~use::kCalibrate, {when::unset("radio.rx_gain_db")}}},
      {"radio.remove_dc",
       BooleanType{},
       "true",
       "Subtracts the mean of the last 17 ms from each antenna's received samples.",
       {use::kPrograms | use::kScanRadio}},
  };
  std::ranges::copy(carrier_options(), std::back_inserter(options));
  std::ranges::copy(cable_options(), std::back_inserter(options));
  return options;
}

Options runtime_options() {
  constexpr Uses kRealTime = use::kRadios & ~use::kScanRadio;
  const Condition live = when::is("sim.clock", {"live"});
  return {
      {"runtime.realtime",
       BooleanType{},
       "true",
       "Asks for SCHED_FIFO and locked memory. The lockstep clock never does.",
       {kRealTime, {live}}},
      {"runtime.priority",
       IntegerRange{2, 98},
       "40",
       "SCHED_FIFO priority of the core. The radio's threads are one above, the coding worker one "
       "below.",
       {kRealTime, {live, when::is("runtime.realtime", {"true"})}}},
      {"runtime.core_cpu",
       IntegerRange{0, 1023},
       std::nullopt,
       "The one CPU on which an end's core runs, and the emulator. Unset, the host chooses.",
       {use::kEnd | use::kDemo | use::kEmulate}},
      {"runtime.instruction_set",
       Choices{{"auto", "avx512", "avx2", "sse4", "neon", "portable"}},
       "auto",
       "Form of the vector kernels. auto is the best that the CPU has.",
       {~(use::kChannel | use::kCalibrate)}},
      {"runtime.rx_thread",
       BooleanType{},
       std::nullopt,
       "Whether the radio is read by a thread of its own, or by the core's. Unset, it is true with "
       "four CPUs or more.",
       {use::kPrograms}},
      {"runtime.tx_thread",
       BooleanType{},
       std::nullopt,
       "Whether the radio is written by a thread of its own, or by the core's. Unset, it is true "
       "with four CPUs or more.",
       {use::kPrograms}},
      {"runtime.helper_threads",
       IntegerRange{0, 3},
       std::nullopt,
       "Threads that share a UE's equaliser with its core. Unset, a UE with four antennas has one "
       "for each two CPUs beyond two, and a UE with two has one from six CPUs on.",
       {use::kPrograms, {when::is_not("ue.receiver", {"mpic"})}}},
      {"runtime.max_backlog_ms",
       RealRange{1, 1000},
       "5",
       "How far beyond the transmit lead a core may fall behind before it skips to the present.",
       {use::kEnd | use::kDemo, {live}}},
  };
}

int helper_threads_from(const Settings& settings) {
  if (settings.is_set("runtime.helper_threads")) return settings.integer("runtime.helper_threads");
  const int antennas = settings.integer("ue.antennas");
  const int spare_cpus = usable_cpus() / settings.integer("cell.ues") - (antennas == 4 ? 2 : 4);
  return std::clamp(spare_cpus / 2, 0, antennas - 1);
}

bool uses_wire(const Settings& settings) { return settings.text("sim.transport") == "wire"; }

Settings posed_link_settings(Settings settings) {
  if (!settings.is_set("radio.pose") && !named_profile(settings).simulated) {
    settings.set("radio.pose", "true");
  }
  const RadioProfile profile = radio_profile_from(settings);
  const int channels = profile.hardware.channels();
  if (channels > 0 && channels < cell_antennas_from(settings) &&
      !settings.is_set("cell.antennas")) {
    settings.set("cell.antennas", channels >= 2 ? "2" : "1");
  }
  if (const std::optional<int> slots = unstated_delay_slots(settings, profile)) {
    settings.set("txdiv.delay_slots", std::to_string(*slots));
  }
  return with_implied_defaults(settings);
}

void require_transmit_settings(const Settings& settings, Role role) {
  const char* carrier_key = role == Role::nodeb ? "radio.downlink_hz" : "radio.uplink_hz";
  if (settings.is_from_result(carrier_key)) {
    throw InputError(fmt::format(
        "a real radio does not transmit on a stored result's carrier, which may have been a "
        "default; give {} with --set",
        carrier_key));
  }
  if (sent_carrier(settings, role).chosen && settings.is_set("radio.tx_gain_db")) return;
  throw InputError(fmt::format(
      "a real radio does not transmit until {} (or radio.downlink_uarfcn) and radio.tx_gain_db are "
      "set; set them, and use cables or a band that you are licensed for",
      carrier_key));
}

void require_shared_delay(const Settings& settings, const RadioProfile& profile) {
  const std::optional<int> slots = unstated_delay_slots(settings, profile);
  if (!slots) return;
  throw InputError(fmt::format(
      "the {}'s lead of {} us changes the feedback delay, which the other end must know; set "
      "txdiv.delay_slots={} at both ends",
      profile.hardware.name, *profile.tx_lead_us, *slots));
}

RadioConfig make_radio_config(const Settings& settings, const RadioProfile& profile, Role role) {
  RadioConfig config = transceiver_config(settings, profile, role);
  require_shared_delay(settings, profile);
  return config;
}

RadioConfig make_listener_config(const Settings& settings, const RadioProfile& profile, Role role) {
  const bool is_ue = role == Role::ue;
  return {.device_args = device_args(settings, profile, role),
          .module = profile.module,
          .rx = {.carrier_hz = sent_carrier(settings, is_ue ? Role::nodeb : Role::ue).hz,
                 .gain_db = gain_if_set(settings, "radio.rx_gain_db"),
                 .start_mid_range = controls_gain(settings),
                 .antennas_key = is_ue ? "ue.antennas" : "cell.rx_antennas"},
          .tx = {.antennas = 0, .gain_db = {}, .antennas_key = "cell.antennas"},
          .hardware = profile.hardware};
}

RadioConfig make_loopback_config(const Settings& settings, const RadioProfile& profile, Role role) {
  RadioConfig config = transceiver_config(settings, profile, role);
  config.rx.carrier_hz = config.tx.carrier_hz;
  config.rx.start_mid_range = true;
  if (profile.simulated) config.device_args.emplace("sim.loopback", "true");
  return config;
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
          .core_cpu = core_cpu_from(settings),
          .level = {.control_gain = controls_gain(settings),
                    .remove_dc = settings.boolean("radio.remove_dc")}};
}

}  // namespace utralab
