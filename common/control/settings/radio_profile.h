// A radio profile: a TOML file in fpga_cfg/ that says how to open one kind of radio.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "common/control/settings/settings.h"
#include "common/radio/usrp/radio_config.h"

namespace utralab {

inline constexpr IntegerRange kTxOffsetRangeSamples{-500, 500};
inline constexpr RealRange kTxDelayRangeNs{-5000, 5000};

using DeviceArgs = std::map<std::string, std::string>;

/// Reads UHD's "key=value,key=value". `source` names them in a refusal.
DeviceArgs parse_device_args(const std::string& text, const std::string& source);

struct RadioProfile {
  DeviceArgs device_args;        ///< They include `type`.
  std::filesystem::path module;  ///< Empty for a device that is built into UHD.
  bool simulated = false;
  std::string device;  ///< The USRP that the simulated radio poses as. May be empty.
  RadioHardware hardware;
  std::optional<double> tx_lead_us;
  int tx_offset_samples = 0;
  std::vector<std::string> unmeasured;  ///< The keys whose values are estimates.

  std::string transport;                 ///< "usb", "ethernet" or empty.
  std::vector<std::string> host_images;  ///< Files that UHD loads from the host at each start.
  std::string download_command;
};

/// The values of a clock source or a time source.
Choices reference_sources();

/// `name` is the value of radio.profile. `prefix` is the folder above the programs' own.
RadioProfile load_radio_profile(const std::string& name, const std::filesystem::path& prefix);

/// The simulated radio, posing as the device of `real`. Of the arguments, only the master clock and
/// the sources stay, so that none can lead UHD to any hardware.
RadioProfile posed_profile(RadioProfile real, const std::filesystem::path& prefix);

/// The one that radio.profile names, with radio.args and the two sources among its arguments, and
/// posed if radio.pose says so.
RadioProfile radio_profile_from(const Settings& settings, const std::filesystem::path& prefix);
RadioProfile radio_profile_from(const Settings& settings);

/// Empty unless radio.profile is set, and has a lead of its own.
std::optional<double> profile_lead_us(const Settings& settings);

}  // namespace utralab
