#include "ue/cell/equaliser.h"

#include <algorithm>
#include <bit>
#include <numeric>

#include "common/dsp/kernels.h"

namespace utralab {
namespace {

// A filter's tails grow with the delay spread, and with the root of the SNR. It is so many times
// longer than the spread, within the sizes.
constexpr float kLengthPerSpreadAndRootSnr = 3;
constexpr float kLeastLengthPerSpread = 8;
constexpr float kMostLengthPerSpread = 32;

// Taps times ports. So many take about a quarter of a core with AVX-512.
constexpr int kMostWeights = 1280;

// The design is in single precision, which this SINR (38 dB) still suits.
constexpr float kMostSinr = 6000;

// The taps left out may add this much to the noise.
constexpr float kNegligibleShareOfNoise = 0.03F;

/// The least energy that a tap needs, if those left out may have this share of all and at
/// most `most_taps` may stay. It is a power of two, so that one pass can find it.
float least_tap_energy(std::span<const float> energies, float negligible_share, int most_taps) {
  constexpr int kMantissaBits = 23;
  constexpr std::uint32_t kExponents = 256;
  std::array<float, kExponents> sums{};
  std::array<int, kExponents> counts{};
  for (const float energy : energies) {
    const std::uint32_t exponent =
        (std::bit_cast<std::uint32_t>(energy) >> kMantissaBits) % kExponents;
    sums[exponent] += energy;
    ++counts[exponent];
  }
  float negligible = negligible_share * std::reduce(sums.begin(), sums.end());
  int kept = static_cast<int>(energies.size());
  std::uint32_t exponent = 0;
  for (; exponent + 1 < kExponents && (sums[exponent] <= negligible || kept > most_taps);
       ++exponent) {
    negligible -= sums[exponent];
    kept -= counts[exponent];
  }
  return std::bit_cast<float>(exponent << kMantissaBits);
}

}  // namespace

Equaliser::Equaliser(ReceiverKind kind, int ports, int antennas)
    : kind_(kind), ports_(ports), antennas_(antennas) {
  for (const int chips : {64, 128, 256, 512}) designs_.emplace_back(ports, antennas, chips);
  tap_energy_.resize(antennas * designs_.back().lags());
  taps_.reserve(kMostWeights / ports);
  inputs_.reserve(taps_.capacity());
  weights_.reserve(taps_.capacity() * ports);
}

void Equaliser::design(const ChannelPaths& channel, const WeightMatrix& covariance,
                       float noise_power) {
  taps_.clear();
  weights_.clear();
  gain_ = {};
  float signal_power = 0;
  for (int link = 0; link < ports_ * antennas_; ++link) signal_power += channel.power(link);
  if (signal_power <= 0) return;
  noise_power += signal_power / kMostSinr;
  if (channel.size == 1) return match_lone_path(channel, noise_power);

  const auto [first, last] =
      std::ranges::minmax(std::span(channel.delays).first(channel.size), {}, &PathDelay::steps);
  // At each antenna, for the best beam.
  const float snr = signal_power / noise_power / static_cast<float>(antennas_);
  const float length_per_spread = std::clamp(kLengthPerSpreadAndRootSnr * std::sqrt(snr),
                                             kLeastLengthPerSpread, kMostLengthPerSpread);
  const auto wanted_lags =
      static_cast<int>(length_per_spread * static_cast<float>(last.lag() - first.lag()));
  auto design = designs_.begin();
  while (design + 1 != designs_.end() && design->lags() < wanted_lags) {
    ++design;
  }
  const int centre_lag = (first.lag() + last.lag()) / 2;
  gain_ = design->solve(kind_, channel, centre_lag, covariance, noise_power);

  float sinr = 0;
  for (int port = 0; port < ports_; ++port) sinr += gain_[port][port].real();
  if (std::isfinite(sinr) && sinr > 0) {
    select_taps(*design, centre_lag, snr);
  } else {
    gain_ = {};
  }
}

void Equaliser::match_lone_path(const ChannelPaths& channel, float noise_power) {
  // With no echo to whiten, the best filter is the matched one.
  const PathDelay delay = channel.delays[0];
  for (int antenna = 0; antenna < antennas_; ++antenna) {
    const Complex* gains = &channel.gains[0][link_index(ports_, antenna, 0)];
    Weights matched{};
    for (int port = 0; port < ports_; ++port) {
      matched[port] = std::conj(gains[port]) / noise_power;
      for (int other = 0; other < ports_; ++other)
        gain_[port][other] += matched[port] * gains[other];
    }
    for (int k = 0; k < PathDelay::kTaps; ++k) {
      const float tap = delay.taps()[k];
      if (tap * tap < kNegligibleShareOfNoise / PathDelay::kTaps / kMostSinr) continue;
      taps_.emplace_back(antenna, delay.first_tap_lag() + k);
      for (int port = 0; port < ports_; ++port) weights_.push_back(tap * matched[port]);
    }
  }
}

void Equaliser::select_taps(const EqualiserDesign& design, int centre_lag, float snr) {
  const int lags = design.lags();
  const auto energies = std::span(tap_energy_).first(antennas_ * lags);
  std::ranges::fill(energies, 0.0F);
  for (int link = 0; link < ports_ * antennas_; ++link) {
    add_power(design.conjugate_taps(link), &energies[link / ports_ * lags]);
  }
  // A tap left out passes the signal where the filter passes the noise.
  const float least =
      least_tap_energy(energies, kNegligibleShareOfNoise / (1 + snr), kMostWeights / ports_);
  for (int antenna = 0; antenna < antennas_; ++antenna) {
    for (int i = 0; i < lags; ++i) {
      if (!(energies[antenna * lags + i] >= least)) continue;
      taps_.emplace_back(antenna, centre_lag + (i < lags / 2 ? i : i - lags));
      for (int port = 0; port < ports_; ++port) {
        weights_.push_back(std::conj(design.conjugate_taps(link_index(ports_, antenna, port))[i]));
      }
    }
  }
}

void Equaliser::gather_inputs(const SlidingSignals& branches, ChipTime first_chip, int chips) {
  inputs_.clear();
  for (const BranchTap& tap : taps_) inputs_.push_back(tap.in(branches, first_chip, chips));
}

void Equaliser::apply(const SlidingSignals& branches, ChipTime first_chip, Signals streams) {
  gather_inputs(branches, first_chip, streams.size);
  mix(inputs_, weights_, streams);
}

void Equaliser::apply_and_despread(const SlidingSignals& branches, ChipTime first_chip,
                                   ConstSignal scrambling, Signals scratch, Signals grids) {
  gather_inputs(branches, first_chip, grids.size);
  // Both steps are linear, so despread whichever are fewer: the taps' inputs or the streams.
  if (std::ssize(inputs_) < ports_) {
    for (int i = 0; i < std::ssize(inputs_); ++i) {
      despread(inputs_[i], scrambling, scratch[i]);
      inputs_[i] = scratch[i];
    }
    return mix(inputs_, weights_, grids);
  }
  mix(inputs_, weights_, scratch);
  for (int port = 0; port < ports_; ++port) despread(scratch[port], scrambling, grids[port]);
}

}  // namespace utralab
