// A radio profile: a TOML file in fpga_cfg/ that says how to open one kind of radio.
#pragma once

#include <filesystem>
#include <map>
#include <string>

namespace utralab {

using DeviceArgs = std::map<std::string, std::string>;

/// Reads UHD's "key=value,key=value". `source` names them in a refusal.
DeviceArgs parse_device_args(const std::string& text, const std::string& source);

struct RadioProfile {
  DeviceArgs device_args;        ///< They include `type`.
  std::filesystem::path module;  ///< Empty for a device that is built into UHD.
  bool simulated = false;
};

/// `name` is the value of radio.profile. `prefix` is the folder above the programs' own.
RadioProfile load_radio_profile(const std::string& name, const std::filesystem::path& prefix);

}  // namespace utralab
