// Tells the UE what only a simulation can know.
#pragma once

#include <vector>

#include "nodeb/nodeb_core.h"
#include "tools/channel/chip_rate_channel.h"
#include "tools/channel/radio_link.h"
#include "ue/genie.h"

namespace utralab {

class LinkGenie final : public Genie {
 public:
  /// `channel` is null at two samples a chip, where `link` takes its place.
  LinkGenie(const LinkConfig& config, const NodeBCore& nodeb, const ChipRateChannel* channel,
            const RadioLink& link);

  /// Throws InputError unless the UE has room for a true channel with these delays.
  static void check_taps(std::span<const double> delays_s);

  void channel_at(ChipTime chip, const CellTiming& timing, int ports,
                  ChannelPaths& paths) const override;
  Steering steering_from(Slot slot) const override;

  /// The UE's time as the Node B counts it.
  ChipTime nodeb_chip(ChipTime ue_chip) const;

 private:
  void place_paths(ChipTime chip, const CellTiming& timing, ChannelPaths& paths) const;

  int tx_antennas_;
  int rx_antennas_;
  const NodeBCore& nodeb_;
  const ChipRateChannel* channel_;
  const RadioLink& link_;
  mutable std::vector<Complex> gains_;
};

}  // namespace utralab
