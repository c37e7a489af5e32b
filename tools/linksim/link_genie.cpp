#include "tools/linksim/link_genie.h"

#include <fmt/core.h>

#include "common/base/error.h"
#include "common/base/units.h"
#include "ue/cell/equaliser_design.h"

namespace utralab {

LinkGenie::LinkGenie(const LinkConfig& config, const NodeBCore& nodeb,
                     const ChipRateChannel* channel)
    : tx_antennas_(config.cell.antennas),
      rx_antennas_(config.ue.antennas),
      nodeb_(nodeb),
      channel_(channel) {
  if (!config.offline.true_channel) return;
  check_taps(channel->delays_s());
  gains_.resize(channel->delays_s().size() * tx_antennas_ * rx_antennas_);
}

void LinkGenie::check_taps(std::span<const double> delays_s) {
  const auto last_chip = static_cast<int>(std::lround(delays_s.back() * kChipRateHz));
  if (std::ssize(delays_s) > kMaxPaths ||
      last_chip * PathDelay::kStepsPerChip > PathDelay::kMost - PathDelay().steps) {
    throw InputError(
        fmt::format("link.channel_estimate=ideal takes at most {} taps within 24 µs; this channel "
                    "has {}, up to {} chips",
                    kMaxPaths, delays_s.size(), last_chip));
  }
}

ChipTime LinkGenie::nodeb_chip(ChipTime ue_chip) const {
  constexpr ChipTime kPeriod = ChipTime{kSfnPeriodFrames} * kFrameChips;
  const ChipTime now = nodeb_.transmitted_chips();
  return ue_chip + floor_div(now - ue_chip + kPeriod / 2, kPeriod) * kPeriod;
}

void LinkGenie::channel_at(ChipTime chip, int ports, ChannelPaths& paths) const {
  channel_->gains_at(nodeb_chip(chip), gains_);
  const Complex* next = gains_.data();
  paths.size = 0;
  for (const int delay_chips : channel_->delays_chips()) {
    for (int antenna = 0; antenna < rx_antennas_; ++antenna, next += tx_antennas_) {
      Weights gains{};
      std::copy_n(next, tx_antennas_, gains.begin());
      if (tx_antennas_ == 4) gains = ports_from_antennas(gains);
      for (int port = 0; port < ports; ++port) {
        paths.gains[paths.size][link_index(ports, antenna, port)] = kFullPowerRms * gains[port];
      }
    }
    // Pulses a whole number of chips apart are orthogonal.
    paths.modes[paths.size] = paths.gains[paths.size];
    paths.delays[paths.size++] = {PathDelay().steps + delay_chips * PathDelay::kStepsPerChip};
  }
}

Steering LinkGenie::steering_from(Slot slot) const {
  return nodeb_.steering_from(Slot::containing(nodeb_chip(slot.first_chip()))).value();
}

}  // namespace utralab
