#include "common/control/radio_settings.h"

namespace utralab {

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
      {"radio.rx_gain_db", kGainDb, std::nullopt, "Receive gain. Unset, the device keeps its own."},
  };
}

Options runtime_options() { return {}; }

}  // namespace utralab
