#include "common/control/settings/device_arguments.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <sstream>

#include "common/base/error.h"
#include "common/base/text.h"

namespace utralab {
namespace {

/// Those that UHD 4's manual and drivers have for the B2xx, X3xx, N3xx and X4xx.
constexpr auto kUhdArguments = std::to_array<std::string_view>({"addr",
                                                                "blank_eeprom",
                                                                "cal_ch_list",
                                                                "cal_dac_mux_i",
                                                                "cal_dac_mux_q",
                                                                "cal_delay",
                                                                "cal_freq",
                                                                "cal_tone_duration",
                                                                "clock_source",
                                                                "converter_rate",
                                                                "dboard_clock_rate",
                                                                "discovery_port",
                                                                "download-fpga",
                                                                "enable_fp_gpio",
                                                                "enable_gps",
                                                                "enable_tx_dual_eth",
                                                                "enable_user_regs",
                                                                "ext_adc_self_test",
                                                                "ext_adc_self_test_duration",
                                                                "ext_clock_freq",
                                                                "extension",
                                                                "find_all",
                                                                "force_mtu",
                                                                "force_reinit",
                                                                "forward_bcast",
                                                                "forward_eth",
                                                                "fourth_addr",
                                                                "fpga",
                                                                "fw",
                                                                "identify",
                                                                "ignore-cal-file",
                                                                "ignore_cal_file",
                                                                "init_cals",
                                                                "init_cals_timeout",
                                                                "init_threads",
                                                                "master_clock_rate",
                                                                "mgmt_addr",
                                                                "mtu",
                                                                "name",
                                                                "niusrprio_rpc_port",
                                                                "niusrpriorpc_port",
                                                                "no_reload_fpga",
                                                                "num_poll_offload_threads",
                                                                "num_recv_frames",
                                                                "num_send_frames",
                                                                "pid",
                                                                "pps_export",
                                                                "product",
                                                                "recover_mb_eeprom",
                                                                "recv_buff_size",
                                                                "recv_frame_size",
                                                                "recv_offload",
                                                                "recv_offload_wait_mode",
                                                                "ref_clk_freq",
                                                                "resource",
                                                                "rfic_digital_loopback",
                                                                "rpc_port",
                                                                "rx_band_map",
                                                                "rx_bw",
                                                                "rx_gain_profile",
                                                                "rx_lo_source",
                                                                "second_addr",
                                                                "self_cal_adc_delay",
                                                                "send_buff_size",
                                                                "send_frame_size",
                                                                "send_offload",
                                                                "send_offload_wait_mode",
                                                                "serial",
                                                                "serialize_init",
                                                                "skip_adc_selfcal",
                                                                "skip_boot_init",
                                                                "skip_init",
                                                                "skip_mpm_reboot",
                                                                "skip_rfic",
                                                                "sync_time",
                                                                "system_ref_rate",
                                                                "third_addr",
                                                                "time_source",
                                                                "tracking_cals",
                                                                "trig_direction",
                                                                "tx_band_map",
                                                                "tx_bw",
                                                                "tx_gain_profile",
                                                                "tx_lo_source",
                                                                "ups_per_fifo",
                                                                "ups_per_sec",
                                                                "use_dpdk",
                                                                "vid"});

/// The simulated radio also takes, or else refuses, any key of sim.* and channel.*.
constexpr auto kSimulatedArguments =
    std::to_array<std::string_view>({"clock_source", "master_clock_rate", "role", "rx_channels",
                                     "seed", "serial", "time_source", "tx_channels", "ue.index"});

/// What other radio programs call the things that utralab has a setting for.
constexpr auto kSettingsByOtherNames =
    std::to_array<std::pair<std::string_view, std::string_view>>({{"clock", "radio.clock_source"},
                                                                  {"ref", "radio.clock_source"},
                                                                  {"sync", "radio.time_source"},
                                                                  {"pps", "radio.time_source"},
                                                                  {"time", "radio.time_source"},
                                                                  {"tx_gain", "radio.tx_gain_db"},
                                                                  {"rx_gain", "radio.rx_gain_db"}});

/// UHD numbers the arguments of several boards, and those that pin its threads.
bool is_uhd_argument(std::string_view key) {
  const std::string_view stem = key.substr(0, key.find_last_not_of("0123456789") + 1);
  return std::ranges::count(kUhdArguments, stem) > 0 ||
         key.find("_offload_thread_") != std::string_view::npos;
}

std::string hint_for_argument(const std::string& key) {
  for (const auto& [name, setting] : kSettingsByOtherNames) {
    if (lower_case(key) == name) return suggestion(std::array{setting});
  }
  return suggestion(near_names(lower_case(key), kUhdArguments));
}

/// Empty if it has one.
std::string why_without_effect(const std::string& key, const Settings& settings,
                               const RadioProfile& profile) {
  if ((key == "clock_source" || key == "time_source") && settings.is_set("radio." + key)) {
    return fmt::format("has no effect beside radio.{}", key);
  }
  if (profile.simulated && profile.device_args.contains(key) &&
      (std::ranges::count(kSimulatedArguments, key) > 0 || key.starts_with("sim.") ||
       key.starts_with("channel."))) {
    return "";
  }
  if (is_uhd_argument(key)) return profile.simulated ? "has no effect on the simulated radio" : "";
  return fmt::format("has no effect{}{}",
                     profile.simulated ? "" : ", unless this UHD has an argument of that name",
                     hint_for_argument(key));
}

}  // namespace

DeviceArgs parse_device_args(const std::string& text, const std::string& source) {
  DeviceArgs args;
  std::istringstream pairs(text);
  for (std::string pair; std::getline(pairs, pair, ',');) {
    const std::size_t equals = pair.find('=');
    const std::string key(trimmed(pair.substr(0, equals)));
    if (key.empty() || std::ranges::count(pair, '=') > 1) {
      throw InputError(source + " is written key=value,key=value, not " + in_quotes(text));
    }
    args[key] = equals == std::string::npos ? "" : trimmed(pair.substr(equals + 1));
  }
  return args;
}

std::vector<std::string> doubts_of_device_arguments(const SettingsInUse& run) {
  const RadioProfile profile = radio_profile_from(run.used);
  std::vector<std::string> doubts;
  for (const auto& argument : parse_device_args(run.used.text("radio.args"), "radio.args")) {
    const std::string cause = why_without_effect(argument.first, run.used, profile);
    if (cause.empty()) continue;
    doubts.push_back(fmt::format("{} in radio.args {}", in_quotes(argument.first), cause));
  }
  return doubts;
}

}  // namespace utralab
