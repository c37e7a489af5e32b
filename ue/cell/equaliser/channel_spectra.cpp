#include "ue/cell/equaliser/channel_spectra.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "common/base/units.h"
#include "common/dsp/kernels.h"
#include "common/dsp/pulse.h"
#include "ue/cell/port_links.h"

namespace utralab {

ChannelSpectra::ChannelSpectra(int antennas, std::span<const float> frequencies)
    : antennas_(antennas),
      pulse_(1, static_cast<int>(frequencies.size())),
      phasors_(kMaxPaths, bins()),
      in_order_(2, bins()) {
  for (int bin = 0; const float frequency : frequencies) {
    natural_bins_.push_back(static_cast<int>(std::lround(frequency * static_cast<float>(bins()))));
    pulse_[0].set(bin++, {static_cast<float>(raised_cosine_spectrum(frequency)),
                          static_cast<float>(raised_cosine_spectrum(1 - frequency))});
  }
  std::fill_n(in_order_[0].re, bins(), 1.0F);
  delay_steps_.fill(std::numeric_limits<int>::min());
}

void ChannelSpectra::follow_delays(const ChannelPaths& channel, int centre_chips) {
  for (int p = 0; p < channel.size; ++p) {
    const int steps =
        channel.delays[p].steps - PathDelay().steps - centre_chips * PathDelay::kStepsPerChip;
    if (std::exchange(delay_steps_[p], steps) == steps) continue;
    const double turn_rad = kTwoPi * steps / PathDelay::kStepsPerChip;
    aliasing_[p] = Complex(std::polar(1.0, turn_rad));
    rotate(in_order_[0], 0, -turn_rad / bins(), in_order_[1]);
    for (int bin = 0; bin < bins(); ++bin) phasors_[p].set(bin, in_order_[1][natural_bins_[bin]]);
  }
}

void ChannelSpectra::respond(const ChannelPaths& channel, int ports, int centre_chips,
                             Signals out) {
  follow_delays(channel, centre_chips);
  std::array<ConstSignal, kMaxPaths> paths;
  for (int p = 0; p < channel.size; ++p) paths[p] = phasors_[p];
  for (int row = 0; row < kAliases * antennas_; ++row) {
    std::array<Complex, kMaxPaths * kMaxAntennas> gains;
    for (int p = 0; p < channel.size; ++p) {
      for (int port = 0; port < ports; ++port) {
        const Complex gain = channel.gains[p][link_index(ports, row / kAliases, port)];
        gains[p * ports + port] = row % kAliases == 0 ? gain : gain * aliasing_[p];
      }
    }
    mix(std::span(paths).first(channel.size), gains, out.select(row * ports, ports));
  }
}

void ChannelSpectra::sample_paths(ConstSignal first, ConstSignal second,
                                  std::span<Complex> values) const {
  for (int p = 0; p < std::ssize(values); ++p) {
    values[p] = (inner_product(first, phasors_[p]) +
                 inner_product(second, phasors_[p]) * std::conj(aliasing_[p])) /
                static_cast<float>(bins());
  }
}

}  // namespace utralab
