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

/// The one that radio.profile names, with radio.args and the two sources among its arguments, and
/// posed if radio.pose says so. Throws InputError for a network radio with no address.
RadioProfile radio_profile_from(const Settings& settings, const std::filesystem::path& prefix);
RadioProfile radio_profile_from(const Settings& settings);

/// The one that radio.profile names, as its file has it.
RadioProfile named_profile(const Settings& settings);

/// Empty unless radio.profile is another than the default, and has a lead of its own.
std::optional<double> profile_lead_us(const Settings& settings);

}  // namespace utralab
