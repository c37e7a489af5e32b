#include "common/phy/link_config.h"

namespace utralab {

LinkConfig config_of_ue(const LinkConfig& first, int index) {
  constexpr std::uint64_t kSeedStep = 0x9E3779B97F4A7C15;
  LinkConfig config = first;
  config.seed += kSeedStep * index;
  config.ue.index = index;
  config.ue.h_rnti = static_cast<std::uint16_t>(first.ue.h_rnti + index);
  config.uplink.scrambling_code += index;
  return config;
}

}  // namespace utralab
