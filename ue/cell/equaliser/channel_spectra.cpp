#include "ue/cell/equaliser/channel_spectra.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "common/base/units.h"
#include "common/dsp/bin_kernels.h"
#include "common/dsp/block_fft.h"
#include "common/dsp/kernels.h"
#include "common/dsp/pulse.h"
#include "ue/cell/port_links.h"

namespace utralab {

ChannelSpectra::ChannelSpectra(int antennas, int bins, double offset_bins)
    : antennas_(antennas),
      offset_bins_(offset_bins),
      phasors_(kMaxPaths, wide_bins(bins)),
      in_order_(2, wide_bins(bins)) {
  constexpr double kLeastPulse = 1e-6;
  for (int bin = 0; bin < wide_bins(bins); ++bin) {
    const int cycles =
        bin < bins ? block_fft_cycles(bins, bin) : block_fft_cycles(bins, bin - bins / 4) - bins;
    ranks_.push_back(cycles + wide_bins(bins) / 2);
    pulse_.push_back(static_cast<float>(
        std::max(raised_cosine_spectrum((cycles + offset_bins) / bins), kLeastPulse)));
  }
  std::fill_n(in_order_[0].re, in_order_.size(), 1.0F);
  delay_steps_.fill(std::numeric_limits<int>::min());
}

void ChannelSpectra::follow_delays(const ChannelPaths& channel, int centre_chips) {
  const int size = phasors_.size();
  for (int p = 0; p < channel.size; ++p) {
    const int steps =
        channel.delays[p].steps - PathDelay().steps - centre_chips * PathDelay::kStepsPerChip;
    if (std::exchange(delay_steps_[p], steps) == steps) continue;
    const double step_rad = -kTwoPi * steps / PathDelay::kStepsPerChip / narrow_bins(size);
    rotate(in_order_[0], step_rad * (offset_bins_ - size / 2.0), step_rad, in_order_[1]);
    const ConstSignal in_order = in_order_[1];
    const Signal phasors = phasors_[p];
    for (int bin = 0; bin < size; ++bin) phasors.set(bin, in_order[ranks_[bin]]);
  }
}

void ChannelSpectra::respond(const ChannelPaths& channel, int ports, int centre_chips,
                             Signals out) {
  follow_delays(channel, centre_chips);
  std::array<ConstSignal, kMaxPaths> paths;
  for (int p = 0; p < channel.size; ++p) paths[p] = phasors_[p];
  for (int antenna = 0; antenna < antennas_; ++antenna) {
    std::array<Complex, kMaxPaths * kMaxAntennas> gains;
    for (int p = 0; p < channel.size; ++p) {
      for (int port = 0; port < ports; ++port)
        gains[p * ports + port] = channel.gains[p][link_index(ports, antenna, port)];
    }
    mix(std::span(paths).first(channel.size), gains, out.select(antenna * ports, ports));
  }
}

void ChannelSpectra::sample_paths(ConstSignal spectrum, std::span<Complex> values) const {
  project_bins(spectrum, phasors_.view(), values);
}

}  // namespace utralab
