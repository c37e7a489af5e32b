#include "common/radio/usrp/radio_config.h"

#include <fmt/core.h>

#include <algorithm>

#include "common/base/error.h"

namespace utralab {

int RadioHardware::channels() const {
  return boards * static_cast<int>(std::ranges::count(subdevices, ':'));
}

void check_channel_count(const RadioConfig& config, const RadioChain& chain, int channels) {
  if (chain.antennas <= channels) return;
  throw InputError(fmt::format(
      "the settings need {} {} antennas, and the {} has {}; set {} to {} or less at both ends, or "
      "use a radio.profile with four channels: n310, x410 or x310-dual",
      chain.antennas, &chain == &config.tx ? "transmit" : "receive", config.hardware.name, channels,
      chain.antennas_key, channels));
}

void check_channel_counts(const RadioConfig& config) {
  const int channels = config.hardware.channels();
  if (channels == 0) return;
  check_channel_count(config, config.tx, channels);
  check_channel_count(config, config.rx, channels);
}

}  // namespace utralab
