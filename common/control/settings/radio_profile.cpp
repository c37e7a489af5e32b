#include "common/control/settings/radio_profile.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <iterator>
#include <sstream>

#include "common/base/error.h"
#include "common/base/text.h"
#include "common/control/program/program_folder.h"
#include "common/control/settings/default_settings.h"
#include "common/control/settings/device_arguments.h"

namespace utralab {
namespace {

std::filesystem::path profile_path(const std::string& name, const std::filesystem::path& folder) {
  if (lower_case(name).ends_with(".toml")) return name;
  Choices known;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    if (entry.path().extension() == ".toml") known.names.push_back(entry.path().stem());
  }
  std::ranges::sort(known.names);
  return folder / (setting_text(parse_value("radio.profile", known, name)) + ".toml");
}

Options profile_fields() {
  const auto text = [](const char* key) { return Option{key, TextType{}, "", ""}; };
  const auto optional = [](const char* key, const OptionType& type) {
    return Option{key, type, std::nullopt, ""};
  };
  return {text("args"),
          text("module"),
          {"simulated", BooleanType{}, "false", ""},
          {"name", TextType{}, "radio", ""},
          text("device"),
          {"boards", IntegerRange{1, 4}, "1", ""},
          optional("transport", Choices{{"usb", "ethernet"}}),
          optional("master_clock_hz", RealRange{1e6, 500e6}),
          optional("clock_source", reference_sources()),
          optional("time_source", reference_sources()),
          {"lock_timeout_s", RealRange{0, 600}, "1", ""},
          text("subdevices"),
          text("rx_port"),
          text("tx_port"),
          {"equal_channel_counts", BooleanType{}, "false", ""},
          {"timed_tuning", BooleanType{}, "false", ""},
          {"timed_gain", BooleanType{}, "true", ""},
          optional("phase_jump_gain_db", RealRange{-20, 100}),
          {"packet_samples", IntegerRange{0, 4000}, "0", ""},
          optional("tx_lead_us", RealRange{100, 4000}),
          {"tx_offset_samples", kTxOffsetRangeSamples, "0", ""},
          text("unmeasured"),
          text("fpga.image"),
          text("fpga.host_images"),
          text("fpga.download"),
          text("fpga.load"),
          text("fpga.description")};
}

std::vector<std::string> words_in(const std::string& text) {
  std::istringstream stream(text);
  return {std::istream_iterator<std::string>(stream), {}};
}

RadioHardware hardware_from(const Settings& fields) {
  RadioHardware hardware{.name = fields.text("name"),
                         .boards = fields.integer("boards"),
                         .subdevices = fields.text("subdevices"),
                         .rx_port = fields.text("rx_port"),
                         .tx_port = fields.text("tx_port"),
                         .packet_samples = fields.integer("packet_samples"),
                         .equal_channel_counts = fields.boolean("equal_channel_counts"),
                         .timed_tuning = fields.boolean("timed_tuning"),
                         .timed_gain = fields.boolean("timed_gain"),
                         .lock_timeout_s = fields.real("lock_timeout_s")};
  if (fields.is_set("master_clock_hz")) hardware.master_clock_hz = fields.real("master_clock_hz");
  if (fields.is_set("phase_jump_gain_db")) {
    hardware.phase_jump_gain_db = fields.real("phase_jump_gain_db");
  }
  return hardware;
}

void add_user_args(const Settings& settings, DeviceArgs& args) {
  if (settings.is_set("radio.args")) {
    for (const auto& [key, value] : parse_device_args(settings.text("radio.args"), "radio.args")) {
      if (key.starts_with("type")) {
        throw InputError("radio.args cannot change the type of radio; set radio.profile instead");
      }
      args[key] = value;
    }
  }
  for (const std::string source : {"clock_source", "time_source"}) {
    if (settings.is_set("radio." + source)) args[source] = settings.text("radio." + source);
  }
  const auto source = [&](const char* key) { return args.contains(key) ? args[key] : "internal"; };
  if (source("time_source") != "internal" && source("time_source") != source("clock_source")) {
    throw InputError(fmt::format(
        "the time source is {}, and the clock source is {}, so the two would drift apart; give "
        "radio.clock_source and radio.time_source the same value",
        in_quotes(source("time_source")), in_quotes(source("clock_source"))));
  }
}

/// Without an address, UHD would search every network of the host by broadcast, and open whichever
/// radio answers first.
void require_address(const RadioProfile& profile) {
  constexpr std::array<std::string_view, 6> kNetworkTypes{"usrp2", "x300", "e3xx",
                                                          "n3xx",  "x4xx", "mpm"};
  const std::string& type = profile.device_args.at("type");
  if (profile.transport != "ethernet" && std::ranges::count(kNetworkTypes, type) == 0) return;
  // UHD numbers the arguments of several boards. `resource` names a radio on PCIe.
  const auto has = [&](const std::string& key, int board) {
    const auto& args = profile.device_args;
    const auto own = args.find(key + std::to_string(board));
    const auto found = own != args.end() || profile.hardware.boards > 1 ? own : args.find(key);
    return found != args.end() && !found->second.empty();
  };
  for (int board = 0; board < profile.hardware.boards; ++board) {
    if (has("addr", board) || has("mgmt_addr", board) || has("resource", board)) continue;
    throw InputError(fmt::format(
        "the radio of type {} has no address, so UHD would search for one by broadcast; give "
        "addr{}=ADDRESS in the profile's args or in radio.args",
        in_quotes(type), profile.hardware.boards > 1 ? std::to_string(board) : ""));
  }
}

/// The simulated radio, posing as the device of `real`. Of the arguments, only the master clock and
/// the sources stay, so that none can lead UHD to any hardware.
RadioProfile posed_profile(RadioProfile real, const std::filesystem::path& prefix) {
  if (real.simulated) return real;
  if (real.device.empty()) {
    throw InputError(
        "the simulated radio cannot pose as this radio.profile, which has no `device`; give it "
        "one, or run utralab-nodeb and utralab-ue on the real radio");
  }
  const RadioProfile simulated = load_radio_profile("utrasim", prefix);
  DeviceArgs args = simulated.device_args;
  args["sim.device"] = real.device;
  args["sim.boards"] = std::to_string(real.hardware.boards);
  for (const char* key : {"master_clock_rate", "clock_source", "time_source"}) {
    args.insert(real.device_args.extract(key));
  }
  real.device_args = args;
  real.module = simulated.module;
  real.simulated = true;
  real.hardware.lock_timeout_s = 0;  // A simulated reference locks at once or never.
  real.transport.clear();
  real.host_images.clear();
  return real;
}

}  // namespace

Choices reference_sources() { return {{"internal", "external", "gpsdo"}}; }

RadioProfile load_radio_profile(const std::string& name, const std::filesystem::path& prefix) {
  const std::filesystem::path path = profile_path(name, prefix / "share/utralab/fpga_cfg");
  Settings fields(profile_fields());
  fields.load(path);

  RadioProfile profile;
  profile.device_args = parse_device_args(fields.text("args"), path.string() + ": args");
  if (profile.device_args["type"].empty()) {
    throw InputError(path.string() + ": args needs a type, such as type=b200");
  }
  if (fields.is_set("module")) profile.module = prefix / "lib/uhd-modules" / fields.text("module");
  profile.simulated = fields.boolean("simulated");
  if (profile.simulated && profile.device_args["type"] != "utrasim") {
    throw InputError(path.string() + ": a simulated radio has type=utrasim; take `simulated` out");
  }
  if (fields.is_set("master_clock_hz")) {
    profile.device_args["master_clock_rate"] = fmt::format("{}", fields.real("master_clock_hz"));
  }
  for (const char* source : {"clock_source", "time_source"}) {
    if (fields.is_set(source)) profile.device_args[source] = fields.text(source);
  }
  profile.device = fields.text("device");
  profile.hardware = hardware_from(fields);
  if (fields.is_set("tx_lead_us")) profile.tx_lead_us = fields.real("tx_lead_us");
  profile.tx_offset_samples = fields.integer("tx_offset_samples");
  profile.unmeasured = words_in(fields.text("unmeasured"));
  if (fields.is_set("transport")) profile.transport = fields.text("transport");
  profile.host_images = words_in(fields.text("fpga.host_images"));
  profile.download_command = fields.text("fpga.download");
  return profile;
}

RadioProfile radio_profile_from(const Settings& settings, const std::filesystem::path& prefix) {
  RadioProfile profile = load_radio_profile(settings.text("radio.profile"), prefix);
  add_user_args(settings, profile.device_args);
  if (settings.boolean("radio.pose")) return posed_profile(profile, prefix);
  if (!profile.simulated) require_address(profile);
  return profile;
}

RadioProfile radio_profile_from(const Settings& settings) {
  return radio_profile_from(settings, program_folder().parent_path());
}

RadioProfile named_profile(const Settings& settings) {
  return load_radio_profile(settings.text("radio.profile"), program_folder().parent_path());
}

std::optional<double> profile_lead_us(const Settings& settings) {
  if (!is_changed(settings, "radio.profile")) return std::nullopt;
  return named_profile(settings).tx_lead_us;
}

}  // namespace utralab
