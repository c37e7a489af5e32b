// Tells the UE what only a simulation can know.
#pragma once

#include <vector>

#include "nodeb/nodeb_core.h"
#include "tools/channel/chip_rate_channel.h"
#include "ue/genie.h"

namespace utralab {

class LinkGenie final : public Genie {
 public:
  /// `channel` may be null if the UE will not ask for it.
  LinkGenie(const LinkConfig& config, const NodeBCore& nodeb, const ChipRateChannel* channel);

  /// Throws InputError unless the UE has room for a true channel with these delays.
  static void check_taps(std::span<const double> delays_s);

  void channel_at(ChipTime chip, int ports, ChannelPaths& paths) const override;
  Steering steering_from(Slot slot) const override;

  /// The UE's time as the Node B counts it.
  ChipTime nodeb_chip(ChipTime ue_chip) const;

 private:
  int tx_antennas_;
  int rx_antennas_;
  const NodeBCore& nodeb_;
  const ChipRateChannel* channel_;
  mutable std::vector<Complex> gains_;
};

}  // namespace utralab
