#include "tools/linksim/link_genie.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "common/base/error.h"
#include "common/base/units.h"
#include "ue/cell/port_links.h"

namespace utralab {

LinkGenie::LinkGenie(const LinkConfig& config, const NodeBCore& nodeb,
                     const ChipRateChannel* channel, const RadioLink& link)
    : tx_antennas_(config.cell.antennas),
      rx_antennas_(config.ue.antennas),
      nodeb_(nodeb),
      channel_(channel),
      link_(link) {
  if (!config.offline.true_channel) return;
  const std::span<const double> delays_s =
      channel != nullptr ? channel->delays_s() : link.path_delays_s();
  check_taps(delays_s);
  gains_.resize(delays_s.size() * tx_antennas_ * rx_antennas_);
}

void LinkGenie::check_taps(std::span<const double> delays_s) {
  const auto last_chip = static_cast<int>(std::lround(std::ranges::max(delays_s) * kChipRateHz));
  if (std::ssize(delays_s) > kMaxPaths ||
      last_chip * PathDelay::kStepsPerChip > PathDelay::kMost - PathDelay().steps) {
    throw InputError(
        fmt::format("a known or ideal link.channel_estimate takes at most {} taps within 24 µs; "
                    "this channel has {}, up to {} chips",
                    kMaxPaths, delays_s.size(), last_chip));
  }
}

ChipTime LinkGenie::nodeb_chip(ChipTime ue_chip) const {
  constexpr ChipTime kPeriod = ChipTime{kSfnPeriodFrames} * kFrameChips;
  const ChipTime now = nodeb_.transmitted_chips();
  return ue_chip + floor_div(now - ue_chip + kPeriod / 2, kPeriod) * kPeriod;
}

/// Sets the delays, and fills gains_.
void LinkGenie::place_paths(ChipTime chip, const CellTiming& timing, ChannelPaths& paths) const {
  paths.size = 0;
  const auto add_delay = [&](double chips) {
    const auto steps = static_cast<int>(std::lround(chips * PathDelay::kStepsPerChip));
    paths.delays[paths.size++] = {
        std::clamp(PathDelay().steps + steps, PathDelay::kLeast, PathDelay::kMost)};
  };
  if (channel_ != nullptr) {
    channel_->gains_at(nodeb_chip(chip), gains_);
    for (const int chips : channel_->delays_chips()) add_delay(chips);
    return;
  }
  const auto sample = std::llround(timing.sample_of(chip));
  const double air_s = link_.receiver().air_s_of(sample);
  for (const double delay_s : link_.path_delays_s()) {
    const double sent_chip = link_.transmitter().sample_at(air_s - delay_s) / kSamplesPerChip -
                             CellTransmitter::kDelayChips;
    // Until it has read the SFN, the UE counts whole frames otherwise.
    add_delay(std::remainder(timing.chip_at(sample) - sent_chip, kFrameChips));
  }
  link_.gains_at(air_s, gains_);
  const Complex derotation(std::polar(1.0, -timing.carrier_at(sample).phase_rad));
  const Weights turns = nodeb_.antenna_phases();
  for (std::size_t i = 0; i < gains_.size(); ++i) gains_[i] *= derotation * turns[i % tx_antennas_];
}

void LinkGenie::channel_at(ChipTime chip, const CellTiming& timing, int ports,
                           ChannelPaths& paths) const {
  place_paths(chip, timing, paths);
  const Complex* next = gains_.data();
  for (int p = 0; p < paths.size; ++p) {
    for (int antenna = 0; antenna < rx_antennas_; ++antenna, next += tx_antennas_) {
      Weights gains{};
      std::copy_n(next, tx_antennas_, gains.begin());
      if (tx_antennas_ == 4) gains = ports_from_antennas(gains);
      for (int port = 0; port < ports; ++port) {
        paths.gains[p][link_index(ports, antenna, port)] = kFullPowerRms * gains[port];
      }
    }
  }
  paths.modes = paths.gains;
  if (channel_ != nullptr) return;  // Pulses a whole number of chips apart are orthogonal.
  const PathSet set(std::span(paths.delays).first(paths.size));
  paths.modes = {};
  for (int p = 0; p < paths.size; ++p) {
    const PathSet::Values shares = set.modes_of(paths.delays[p]);
    for (int m = 0; m <= p; ++m) {
      for (int link = 0; link < ports * rx_antennas_; ++link)
        paths.modes[m][link] += shares[m] * paths.gains[p][link];
    }
  }
}

Steering LinkGenie::steering_from(Slot slot) const {
  return nodeb_.steering_from(Slot::containing(nodeb_chip(slot.first_chip()))).value();
}

}  // namespace utralab
