// A USRP, real or simulated, behind uhd::usrp::multi_usrp.
#pragma once

#include <memory>

#include "common/radio/radio.h"
#include "common/radio/usrp/radio_config.h"

namespace utralab {

struct OpenRadio {
  std::unique_ptr<Radio> radio;
  RadioReadback readback;
};

/// Opens, synchronises and tunes the device, and sends nothing. Throws InputError, with a remedy,
/// if it cannot do what `config` asks.
OpenRadio bring_up_radio(const RadioConfig& config);

inline std::unique_ptr<Radio> open_uhd_radio(const RadioConfig& config) {
  return bring_up_radio(config).radio;
}

/// Whether UHD finds a firmware or FPGA image of that file name on this host.
bool uhd_has_image(const std::string& name);

}  // namespace utralab
