// A USRP, real or simulated, behind uhd::usrp::multi_usrp.
#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "common/radio/radio.h"

namespace utralab {

struct RadioChain {
  int antennas = 1;
  double carrier_hz = 0;
  std::optional<double> gain_db;  ///< Empty leaves the device's own.
};

struct RadioConfig {
  /// They must include `type`: without one, UHD searches the whole network.
  std::map<std::string, std::string> device_args;
  /// The UHD module to load if no such device is found without it. May be empty.
  std::filesystem::path module;
  RadioChain rx;
  RadioChain tx;  ///< With no antennas, the transmitter is left alone and must not be used.
};

/// Opens and tunes the device. Throws InputError if it cannot do what `config` asks.
std::unique_ptr<Radio> open_uhd_radio(const RadioConfig& config);

}  // namespace utralab
