#include "ue/cell/beam_forecast.h"

#include <algorithm>
#include <cmath>

#include "common/base/units.h"
#include "common/dsp/bin_kernels.h"
#include "common/phy/physical/channel_code.h"

namespace utralab {
namespace {

/// Enough for the mean over a channel of up to 4 µs, and a fair sample of a longer one.
constexpr int kForecastBins = 64;

}  // namespace

BeamForecast::BeamForecast(int antennas)
    : antennas_(antennas),
      spectra_(antennas, kForecastBins),
      response_(antennas * kMaxAntennas, wide_bins(kForecastBins)) {}

void BeamForecast::update(const ChannelPaths& channel, int ports, float noise_power) {
  ports_ = ports;
  noise_power_ = noise_power;
  spectra_.respond(channel, ports, 0, response_.view());
}

float BeamForecast::gain(const Precoding& precoding, float power) const {
  if (precoding.sttd) {
    const GramOfTwo branches = gain(kRelease99Branches, power);
    return (branches.own[0] + branches.own[1]) / 2;
  }
  SmallMatrix root{};
  for (int port = 0; port < ports_; ++port)
    root[port][0] = precoding.weights[port] * std::sqrt(power / noise_power_);
  const SmallMatrix error = mean_mmse_error(response_.view().select(0, antennas_ * ports_),
                                            spectra_.pulse(), root, ports_, 1);
  return std::max(1 / error[0][0].real() - 1, 0.0F) / power;
}

GramOfTwo BeamForecast::gain(const BeamsOfTwo& beams, float power) const {
  const float each = power / 2;
  SmallMatrix root{};
  for (int port = 0; port < ports_; ++port) {
    for (int n = 0; n < 2; ++n) root[port][n] = beams[n][port] * std::sqrt(each / noise_power_);
  }
  const SmallMatrix error = mean_mmse_error(response_.view().select(0, antennas_ * ports_),
                                            spectra_.pulse(), root, ports_, 2);
  const float determinant = error[0][0].real() * error[1][1].real() - power_of(error[0][1]);
  if (!(determinant > 0)) return {};
  return GramOfTwo{{std::max(error[1][1].real() / determinant - 1, 0.0F),
                    std::max(error[0][0].real() / determinant - 1, 0.0F)},
                   -error[0][1] / determinant}
      .times(1 / each);
}

SinrsByPrecoder BeamForecast::precoder_sinrs(const BeamsOfTwo& branches, float power) const {
  // Two streams fill the branches' plane whatever the precoder, so one B on the branches serves
  // all.
  const GramOfTwo both = gain(branches, power);
  const WeightMatrix on_branches{{{both.own[0], both.cross}, {std::conj(both.cross), both.own[1]}}};
  SinrsByPrecoder sinrs = utralab::precoder_sinrs(on_branches, kRelease99Branches, power);
  for (int pci = 0; pci < kPrecoders; ++pci) {
    sinrs[pci].alone_db = db_from_power(kGridCodes * power *
                                        gain(Precoding{precoded_beams(branches, pci)[0]}, power));
  }
  return sinrs;
}

}  // namespace utralab
