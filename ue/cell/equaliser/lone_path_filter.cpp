#include "ue/cell/equaliser/lone_path_filter.h"

#include "common/dsp/kernels.h"
#include "ue/cell/equaliser/segment_filter.h"
#include "ue/cell/port_links.h"

namespace utralab {
namespace {

constexpr float kNegligibleTap = 8e-4F;  // Together they stay 53 dB down.

}  // namespace

LonePathFilter::LonePathFilter(int antennas)
    : antennas_(antennas), chips_(antennas, kSegmentChips) {
  lags_.reserve(PathDelay::kTaps);
  taps_.reserve(PathDelay::kTaps);
}

WeightMatrix LonePathFilter::design(const ChannelPaths& channel, int ports, float noise_power) {
  lags_.clear();
  taps_.clear();
  for (int lag = channel.delays[0].first_tap_lag(); const float tap : channel.delays[0].taps()) {
    if (std::abs(tap) > kNegligibleTap) {
      lags_.push_back(lag);
      taps_.emplace_back(tap);
    }
    ++lag;
  }
  WeightMatrix gain{};
  for (int antenna = 0; antenna < antennas_; ++antenna) {
    const Complex* gains = &channel.gains[0][link_index(ports, antenna, 0)];
    for (int port = 0; port < ports; ++port) {
      const Complex matched = std::conj(gains[port]) / noise_power;
      weights_[link_index(ports, antenna, port)] = matched;
      for (int other = 0; other < ports; ++other) gain[port][other] += matched * gains[other];
    }
  }
  return gain;
}

ConstSignal LonePathFilter::chips_of(const SlidingSignals& branches, int antenna,
                                     ChipTime first_chip, int chips) {
  std::array<ConstSignal, PathDelay::kTaps> inputs;
  for (std::size_t k = 0; k < lags_.size(); ++k) {
    inputs[k] = BranchTap(antenna, lags_[k]).in(branches, first_chip, chips);
  }
  if (lags_.size() == 1) return inputs[0];
  const Signals out = chips_.view().select(antenna, 1).slice(0, chips);
  mix(std::span(inputs).first(lags_.size()), taps_, out);
  return out[0];
}

void LonePathFilter::apply(const SlidingSignals& branches, ChipTime first_chip, Signals streams) {
  std::array<ConstSignal, kMaxAntennas> inputs;
  for (int a = 0; a < antennas_; ++a) inputs[a] = chips_of(branches, a, first_chip, streams.size);
  mix(std::span(inputs).first(antennas_), weights_, streams);
}

void LonePathFilter::apply_and_despread(const SlidingSignals& branches, ChipTime first_chip,
                                        ConstSignal scrambling, Signals grids) {
  // Both steps are linear, so despread whichever are fewer: the antennas or the streams.
  if (antennas_ >= grids.channels) {
    apply(branches, first_chip, grids);
    for (int port = 0; port < grids.channels; ++port)
      despread(grids[port], scrambling, grids[port]);
    return;
  }
  std::array<ConstSignal, kMaxAntennas> inputs;
  for (int a = 0; a < antennas_; ++a) {
    const Signal grid = chips_[a].slice(0, grids.size);
    despread(chips_of(branches, a, first_chip, grids.size), scrambling, grid);
    inputs[a] = grid;
  }
  mix(std::span(inputs).first(antennas_), weights_, grids);
}

}  // namespace utralab
