// Measures the channel from its output samples alone.
#include "tools/channel/propagation.h"

#include <gtest/gtest.h>

#include <vector>

#include "common/base/random.h"
#include "tests/support/each_instruction_set.h"
#include "tools/channel/fading/delay_profile.h"

namespace utralab {
namespace {

using Wide = std::complex<double>;

ChannelSettings noiseless(const std::string& model, double speed_kmh, std::uint64_t seed = 1) {
  return {.model = model,
          .speed_kmh = speed_kmh,
          .geometry_db = 200,
          .uplink_snr_db = 200,
          .seed = seed};
}

SignalBuffer pass_through(Propagation& channel, ConstSignals in, int rx_antennas) {
  channel.push(in);
  SignalBuffer out(rx_antennas, channel.available());
  channel.pull(out.view());
  return out;
}

template <class Function>
SignalBuffer sampled(int count, Function value_at) {
  SignalBuffer samples(1, count);
  for (int n = 0; n < count; ++n) samples[0].set(n, Complex(value_at(n)));
  return samples;
}

Wide correlate_at_lag(ConstSignal a, ConstSignal b, int lag) {
  Wide sum = 0;
  for (int n = lag; n < a.size; ++n) sum += Wide(a[n]) * std::conj(Wide(b[n - lag]));
  return sum / static_cast<double>(a.size - lag);
}

TEST(Propagation, NoiseHasTheSetPowerAndIsWhite) {
  const ChannelSettings settings =
      ChannelSettings::parse({{"channel.geometry_db", "7"}, {"channel.uplink_snr_db", "-3"}});
  for (const auto& [direction, snr_db] :
       {std::pair{Direction::downlink, 7.0}, std::pair{Direction::uplink, -3.0}}) {
    Propagation channel(settings, direction, 1, 2, 2e9);
    const SignalBuffer out = pass_through(channel, SignalBuffer(1, 150000).view(), 2);
    const double power = correlate_at_lag(out[1], out[1], 0).real();
    // Half of the noise lies within 3.84 MHz.
    EXPECT_NEAR(db_from_power(kFullPowerRms * kFullPowerRms / (power / 2)), snr_db, 0.05);
    EXPECT_LT(std::abs(correlate_at_lag(out[0], out[1], 0)), 0.01 * power);
    for (const int lag : {1, 2, 3, 4, 8, 16, 256, 1024, 16384}) {
      EXPECT_LT(std::abs(correlate_at_lag(out[0], out[0], lag)), 0.01 * power) << lag;
    }
  }
}

TEST(Propagation, NoiseHasGaussianTails) {
  ChannelSettings settings;
  settings.geometry_db = db_from_power(kFullPowerRms * kFullPowerRms);  // Each part has variance 1.
  Propagation channel(settings, Direction::downlink, 1, 4, 2e9);
  const SignalBuffer silence(1, 100000);
  std::array<double, 6> beyond{};
  double total = 0;
  for (int block = 0; block < 40; ++block) {
    const SignalBuffer out = pass_through(channel, silence.view(), 4);
    for (int rx = 0; rx < 4; ++rx) {
      for (int n = 0; n < out.size(); ++n) {
        for (const float part : {out[rx].re[n], out[rx].im[n]}) {
          for (int sigmas = 1; sigmas < 6 && std::abs(part) > sigmas * 1.0; ++sigmas)
            ++beyond[sigmas];
        }
      }
      total += 2 * out.size();
    }
  }
  for (int sigmas = 1; sigmas < 6; ++sigmas) {
    const double expected = total * std::erfc(sigmas / std::numbers::sqrt2);
    EXPECT_NEAR(beyond[sigmas], expected, 3.5 * std::sqrt(expected)) << sigmas;
  }
}

/// Tones over the whole UMTS band, at any position between samples.
Wide multitone(double position) {
  Wide sum = 0;
  for (int k = -8; k <= 8; ++k) {
    sum += std::polar(0.05, kTwoPi * (k / 8.5 * 2.34e6 / kSampleRateHz * position + 0.37 * k * k));
  }
  return sum;
}

TEST(Propagation, OscillatorErrorMovesCarrierAndClockAlike) {
  constexpr double kStart = 1234.56;
  const SignalBuffer in = sampled(70000, multitone);  // The clocks slip by over a sample.
  for (const double ppm : {-20.0, 0.0, 3.0, 20.0}) {
    for (const Direction direction : {Direction::downlink, Direction::uplink}) {
      ChannelSettings settings = noiseless("static", 0);
      settings.ue_ppm = ppm;
      Propagation channel(settings, direction, 1, 1, 2e9, kStart);
      const SignalBuffer out = pass_through(channel, in.view(), 1);
      const double fast = 1 + ppm * 1e-6;
      const double turns_per_sample = 2e9 * ppm * 1e-6 / kSampleRateHz;
      const SignalBuffer expected = sampled(out.size(), [&](int n) {
        return direction == Direction::downlink
                   ? multitone(kStart + n / fast) *
                         std::polar(1.0, -kTwoPi * turns_per_sample * n / fast)
                   : multitone((n - kStart) * fast) *
                         std::polar(1.0, kTwoPi * turns_per_sample * n);
      });
      const ConstSignal got = out[0].slice(1300, out.size() - 1300);
      const ConstSignal wanted = expected[0].slice(1300, got.size);
      const double power = correlate_at_lag(wanted, wanted, 0).real();
      // All that may differ is the transmit chain's phase.
      const double error = correlate_at_lag(got, got, 0).real() + power -
                           2 * std::abs(correlate_at_lag(got, wanted, 0));
      EXPECT_LT(db_from_power(error / power), -50) << ppm << " ppm";
    }
  }
}

/// A pulse whose spectrum ends at 2.3 MHz.
double sounding_pulse(double samples) {
  const double angle = kTwoPi * 0.24 * samples;
  return (angle == 0 ? 1 : std::sin(angle) / angle) * std::exp(-samples * samples / 128);
}

struct PathFit {
  std::vector<Wide> gains;
  double residual = 0;
};

/// The least-squares gains of pulses at `delays`, by Gram-Schmidt.
PathFit fit_paths(ConstSignal response, const std::vector<double>& delays) {
  const std::size_t paths = delays.size();
  std::vector<std::vector<double>> basis(paths, std::vector<double>(response.size));
  std::vector<std::vector<double>> overlap(paths, std::vector<double>(paths));
  std::vector<Wide> rest(response.size);
  for (int n = 0; n < response.size; ++n) rest[n] = response[n];
  PathFit fit{std::vector<Wide>(paths)};
  for (std::size_t p = 0; p < paths; ++p) {
    for (int n = 0; n < response.size; ++n) basis[p][n] = sounding_pulse(n - delays[p]);
    for (std::size_t q = 0; q <= p; ++q) {
      for (int n = 0; n < response.size; ++n) overlap[q][p] += basis[q][n] * basis[p][n];
      if (q == p) overlap[p][p] = std::sqrt(overlap[p][p]);
      for (int n = 0; n < response.size; ++n) {
        basis[p][n] =
            q < p ? basis[p][n] - overlap[q][p] * basis[q][n] : basis[p][n] / overlap[p][p];
      }
    }
    for (int n = 0; n < response.size; ++n) fit.gains[p] += rest[n] * basis[p][n];
    for (int n = 0; n < response.size; ++n) rest[n] -= fit.gains[p] * basis[p][n];
  }
  for (std::size_t p = paths; p-- > 0;) {
    for (std::size_t q = p + 1; q < paths; ++q) fit.gains[p] -= overlap[p][q] * fit.gains[q];
    fit.gains[p] /= overlap[p][p];
  }
  for (const Wide value : rest) fit.residual += std::norm(value);
  return fit;
}

TEST(Propagation, PathsHaveTheirDelaysAndPowers) {
  constexpr double kStart = 0.3;
  constexpr double kSixteenthChip = kSamplesPerChip / 16.0;
  constexpr int kSeeds = 100;
  const SignalBuffer pulse = sampled(250, [](int n) { return Wide(sounding_pulse(n - 40)); });
  for (const char* model : {"ped-a", "ped-b", "veh-a", "veh-b", "case2", "case3"}) {
    SCOPED_TRACE(model);
    const std::span<const ProfilePath> paths = delay_profile(model).paths;
    std::vector<double> delays;
    double total_power = 0;
    for (const ProfilePath& path : paths) {
      delays.push_back(40 - kStart + path.delay_ns * 1e-9 * kSampleRateHz);
      total_power += power_from_db(path.power_db);
    }
    std::vector<SignalBuffer> responses;
    std::vector<double> powers(paths.size());
    for (int seed = 0; seed < kSeeds; ++seed) {
      Propagation channel(noiseless(model, 0, seed), Direction::downlink, 1, 4, 2e9, kStart);
      responses.push_back(pass_through(channel, pulse.view(), 4));
      for (int rx = 0; rx < 4; ++rx) {
        const PathFit fit = fit_paths(responses.back()[rx], delays);
        for (std::size_t p = 0; p < paths.size(); ++p) powers[p] += std::norm(fit.gains[p]);
      }
    }
    const auto misfit = [&](std::size_t path, double error) {
      std::vector<double> tried = delays;
      tried[path] += error;
      double sum = 0;
      for (int seed = 0; seed < 20; ++seed) sum += fit_paths(responses[seed][0], tried).residual;
      return sum;
    };
    for (std::size_t p = 0; p < paths.size(); ++p) {
      EXPECT_NEAR(db_from_power(powers[p] / (4 * kSeeds) * total_power), paths[p].power_db, 0.7);
      // So the delay that fits best lies between these two.
      EXPECT_LT(misfit(p, 0), misfit(p, -kSixteenthChip)) << "path " << p;
      EXPECT_LT(misfit(p, 0), misfit(p, kSixteenthChip)) << "path " << p;
    }
  }
}

TEST(Propagation, FadingIsSmoothAndHasTheJ0Autocorrelation) {
  constexpr double kSpeedKmh = 500;
  constexpr double kCarrierHz = 6e9;  // The fastest fading gives the most fades for the samples.
  constexpr double kDopplerHz = kSpeedKmh / 3.6 * kCarrierHz / kSpeedOfLightMps;
  constexpr int kSpacing = 250;
  const SignalBuffer carrier = sampled(400 * kSpacing, [](int) { return Wide(1); });
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    Propagation channel(noiseless("flat", kSpeedKmh, seed), Direction::downlink, 1, 1, kCarrierHz,
                        0);
    channel.push(carrier.view().slice(0, 10));
    SignalBuffer out(1, carrier.size());
    SignalBuffer gains(1, 400 * 100);
    float largest_bend = 0;
    for (int kept = 0; kept < gains.size();) {
      channel.push(carrier.view());
      channel.pull(out.view());
      for (int n = 0; n < out.size(); n += kSpacing) gains[0].set(kept++, out[0][n]);
      for (int n = 2; n < out.size(); ++n) {
        largest_bend =
            std::max(largest_bend, power_of(out[0][n] - 2.0F * out[0][n - 1] + out[0][n - 2]));
      }
    }
    EXPECT_LT(db_from_power(largest_bend), -60);
    for (int lag = 0; lag <= 60; ++lag) {
      const double j0 = std::cyl_bessel_j(0, kTwoPi * kDopplerHz * lag * kSpacing / kSampleRateHz);
      EXPECT_LT(std::abs(correlate_at_lag(gains[0], gains[0], lag) - j0), 0.02) << lag;
    }
  }
}

TEST(Propagation, BlockSizesChangeNoBit) {
  Random random(5);
  SignalBuffer in(4, 20000);
  for (int tx = 0; tx < 4; ++tx) {
    for (int n = 0; n < in.size(); ++n) in[tx].set(n, random.complex_normal());
  }
  const ChannelSettings settings = ChannelSettings::parse(
      {{"channel.model", "veh-b"}, {"channel.speed_kmh", "120"}, {"sim.ue_ppm", "-17"}});
  for_each_instruction_set([&] {
    for (const int antennas : {1, 4}) {
      const ConstSignals sent = in.view().select(0, antennas);
      Propagation at_once(settings, Direction::downlink, antennas, 2, 2e9);
      const SignalBuffer expected = pass_through(at_once, sent, 2);
      EXPECT_GE(expected.size(), sent.size - kLinkLookAheadSamples - 1);
      Propagation in_pieces(settings, Direction::downlink, antennas, 2, 2e9);
      int received = 0;
      for (int first = 0; first < sent.size;) {
        const int size = std::min(sent.size - first, random.below(random.chance(0.5) ? 20 : 900));
        const SignalBuffer out = pass_through(in_pieces, sent.slice(first, size), 2);
        for (int n = 0; n < out.size(); ++n) ASSERT_EQ(out[1][n], expected[1][received++]);
        first += size;
      }
      EXPECT_EQ(received, expected.size());
    }
  });
}

TEST(Propagation, EachTransmitChainHasItsOwnPhase) {
  std::vector<Complex> gains;
  for (int tx = 0; tx < 4; ++tx) {
    Propagation channel(noiseless("static", 0), Direction::downlink, 4, 1, 2e9, 0);
    SignalBuffer in(4, 20);
    in[tx].set(10, 1);
    gains.push_back(pass_through(channel, in.view(), 1)[0][10]);
    EXPECT_NEAR(std::abs(gains[tx]), 1, 1e-5);
    for (int other = 0; other < tx; ++other) EXPECT_GT(std::abs(gains[tx] - gains[other]), 1e-3);
  }
}

TEST(Propagation, ACutUplinkLeavesTheDownlink) {
  ChannelSettings settings = noiseless("static", 0);
  settings.uplink = false;
  const SignalBuffer in = sampled(100, [](int) { return Wide(1); });
  Propagation up(settings, Direction::uplink, 1, 1, 2e9);
  Propagation down(settings, Direction::downlink, 1, 1, 2e9);
  EXPECT_LT(std::abs(pass_through(up, in.view(), 1)[0][50]), 1e-6);
  EXPECT_NEAR(std::abs(pass_through(down, in.view(), 1)[0][50]), 1, 0.01);
}

TEST(Propagation, RefusesToOverrunEitherWay) {
  Propagation channel({}, Direction::downlink, 1, 1, 2e9);
  SignalBuffer samples(1, Propagation::kCapacitySamples);
  EXPECT_THROW(channel.pull(samples.view().slice(0, 1)), std::length_error);
  channel.push(samples.view());
  EXPECT_THROW(channel.push(samples.view()), std::length_error);
}

}  // namespace
}  // namespace utralab
