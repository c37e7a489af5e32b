#include "ue/cell/equaliser.h"

#include <algorithm>
#include <numeric>

#include "common/dsp/kernels.h"
#include "common/dsp/matched_filter.h"

namespace utralab {
namespace {

// A filter is as many times longer than the channel's delay spread as this, within the sizes.
constexpr int kLengthPerSpread = 8;
constexpr int kMostTapsPerAntenna = 128;

// The design is in single precision, which this SINR (38 dB) still suits.
constexpr float kMostSinr = 6000;

// A tap is left out if it adds less than this share of the noise that remains.
constexpr float kNegligibleShareOfNoise = 2e-3F;

}  // namespace

Equaliser::Equaliser(ReceiverKind kind, int ports, int antennas)
    : kind_(kind), ports_(ports), antennas_(antennas) {
  for (const int chips : {16, 64, 128, 256, 512}) designs_.emplace_back(ports, antennas, chips);
  tap_energy_.resize(antennas * designs_.back().lags());
  taps_.reserve(antennas * kMostTapsPerAntenna);
  inputs_.reserve(taps_.capacity());
  weights_.reserve(taps_.capacity() * ports);
}

void Equaliser::design(const ChannelPaths& channel, const WeightMatrix& covariance,
                       float noise_power) {
  taps_.clear();
  weights_.clear();
  gain_ = {};
  if (channel.size == 0) return;

  const auto [first, last] =
      std::ranges::minmax(std::span(channel.delays).first(channel.size), {}, &PathDelay::steps);
  // A lone path needs only the interpolator.
  auto design = designs_.begin() + (channel.size > 1 ? 1 : 0);
  while (design + 1 != designs_.end() &&
         design->lags() < kLengthPerSpread * (last.lag() - first.lag())) {
    ++design;
  }
  float signal_power = 0;
  for (int link = 0; link < ports_ * antennas_; ++link) signal_power += channel.power(link);
  const int centre_lag = (first.lag() + last.lag()) / 2;
  gain_ =
      design->solve(kind_, channel, centre_lag, covariance, noise_power + signal_power / kMostSinr);

  float sinr = 0;
  for (int port = 0; port < ports_; ++port) sinr += gain_[port][port].real();
  if (std::isfinite(sinr) && sinr > 0) {
    select_taps(*design, centre_lag, sinr);
  } else {
    gain_ = {};
  }
}

void Equaliser::select_taps(const EqualiserDesign& design, int centre_lag, float sinr) {
  const int lags = design.lags();
  const auto energies = std::span(tap_energy_).first(antennas_ * lags);
  std::ranges::fill(energies, 0.0F);
  for (int link = 0; link < ports_ * antennas_; ++link) {
    add_power(design.conjugate_taps(link), &energies[link / ports_ * lags]);
  }
  float least =
      std::reduce(energies.begin(), energies.end()) * kNegligibleShareOfNoise / (1 + sinr);
  const auto is_kept = [&least](float energy) { return energy > least; };
  while (std::ranges::count_if(energies, is_kept) > antennas_ * kMostTapsPerAntenna) {
    least = std::max(2 * least, std::numeric_limits<float>::min());
  }
  for (int antenna = 0; antenna < antennas_; ++antenna) {
    for (int i = 0; i < lags; ++i) {
      if (!is_kept(energies[antenna * lags + i])) continue;
      const int half_chips = centre_lag + (i < lags / 2 ? i : i - lags) - kZeroLag;
      taps_.push_back({kBranchesPerAntenna * antenna + (half_chips & 1), half_chips >> 1});
      for (int port = 0; port < ports_; ++port) {
        weights_.push_back(std::conj(design.conjugate_taps(link_index(ports_, antenna, port))[i]));
      }
    }
  }
}

void Equaliser::apply(const SlidingSignals& branches, ChipTime first_chip, Signals streams) {
  inputs_.clear();
  for (const Tap& tap : taps_) {
    inputs_.push_back(branches.at(first_chip + tap.delay_chips, streams.size)[tap.branch]);
  }
  mix(inputs_, weights_, streams);
}

}  // namespace utralab
