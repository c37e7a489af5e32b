// Takes a USRP from closed to tuned, in the order of the UHD manual's "Device Synchronization".
#pragma once

#include <uhd/usrp/multi_usrp.hpp>

#include "common/radio/usrp/radio_config.h"

namespace utralab {

struct TunedUsrp {
  uhd::usrp::multi_usrp::sptr usrp;
  uhd::rx_streamer::sptr rx;  ///< Either may have more channels than there are antennas.
  uhd::tx_streamer::sptr tx;  ///< Null with no transmit antennas.
  RadioReadback readback;
};

/// For the first `channels` of a device.
uhd::stream_args_t stream_args_for(int channels);

/// UHD takes the nearest value that it can, and only warns. So each setting is read back.
TunedUsrp bring_up_usrp(const RadioConfig& config);

}  // namespace utralab
