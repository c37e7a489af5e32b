// Measures each flaw of a radio from output samples, against its closed form.
#include "tools/channel/flaws/front_end.h"

#include <gtest/gtest.h>

#include <vector>

#include "tests/support/each_instruction_set.h"
#include "tests/support/random_signals.h"
#include "tests/support/refusal.h"
#include "tools/channel/propagation.h"

namespace utralab {
namespace {

using Entries = std::map<std::string, std::string>;
using Exact = std::complex<double>;

constexpr double kDegree = kPi / 180;
constexpr int kToneSamples = 1 << 16;

SignalBuffer tones(int antennas, int count, double turns_per_sample, double amplitude) {
  SignalBuffer samples(antennas, count);
  for (int n = 0; n < count; ++n) {
    const Complex value(std::polar(amplitude, kTwoPi * turns_per_sample * n));
    for (int antenna = 0; antenna < antennas; ++antenna) samples[antenna].set(n, value);
  }
  return samples;
}

Exact line_at(ConstSignal samples, double turns_per_sample) {
  Exact sum = 0;
  for (int n = 0; n < samples.size; ++n) {
    sum += Exact(samples[n]) * std::polar(1.0, -kTwoPi * turns_per_sample * n);
  }
  return sum / static_cast<double>(samples.size);
}

double level_db(Exact line) { return db_from_power(std::norm(line)); }

SignalBuffer transmitted(const Entries& entries, SignalBuffer samples, SampleTime first = 0) {
  TransmitFrontEnd(Impairments::parse(entries), {.oscillator = {}, .antennas = samples.channels()},
                   Random(1))
      .apply(first, samples.view());
  return samples;
}

SignalBuffer received(const Entries& entries, SignalBuffer samples, float gain = 1) {
  ReceiveFrontEnd(Impairments::parse(entries), {.oscillator = {}, .antennas = samples.channels()},
                  Random(2))
      .apply(0, {gain, gain, gain, gain}, samples.view());
  return samples;
}

double image_db(double gain_db, double phase_deg) {
  const double g = amplitude_from_db(gain_db);
  const double cross = 2 * g * std::cos(phase_deg * kDegree);
  return db_from_power((1 + g * g - cross) / (1 + g * g + cross));
}

TEST(FrontEnd, IqImbalanceGivesTheTextbookImage) {
  constexpr double kTone = 1.0 / 16;
  const SignalBuffer tone = tones(1, 4096, kTone, 0.2);
  for (const auto& [db, deg] : {std::pair{0.5, 0.0}, {0.0, 3.0}, {-1.0, -5.0}}) {
    const std::string gain = std::to_string(db);
    const std::string phase = std::to_string(deg);
    for (const SignalBuffer& out :
         {transmitted({{"sim.tx_iq_gain_db", gain}, {"sim.tx_iq_phase_deg", phase}}, tone),
          received({{"sim.rx_iq_gain_db", gain}, {"sim.rx_iq_phase_deg", phase}}, tone)}) {
      EXPECT_NEAR(level_db(line_at(out[0], -kTone) / line_at(out[0], kTone)), image_db(db, deg),
                  0.01);
    }
  }
}

TEST(FrontEnd, DcHasTheSetLevelOnEachChainWhateverTheReceiveGain) {
  const SignalBuffer tone = tones(4, 4096, 1.0 / 16, 0.1);
  for (const SignalBuffer& out : {transmitted({{"sim.tx_dc_dbfs", "-33"}}, tone),
                                  received({{"sim.rx_dc_dbfs", "-33"}}, tone, 4)}) {
    for (int chain = 0; chain < 4; ++chain)
      EXPECT_NEAR(level_db(line_at(out[chain], 0)), -33, 0.01);
  }
}

TEST(FrontEnd, PhaseNoiseHasTheSetRmsAndBandwidthAndIsCommonToTheChains) {
  constexpr int kSamples = 1 << 20;
  constexpr int kPiece = 2048;
  const Entries entries{{"sim.phase_noise_deg", "2"}, {"sim.phase_noise_khz", "120"}};
  const SignalBuffer carrier = tones(2, kSamples, 0, 0.5);
  for (const SignalBuffer& out : {transmitted(entries, carrier), received(entries, carrier)}) {
    double variance = 0;
    for (int n = 0; n < kSamples; ++n) variance += std::pow(std::arg(out[0][n]), 2) / kSamples;
    EXPECT_NEAR(std::sqrt(variance) / kDegree, 2, 0.03);
    EXPECT_NEAR(std::abs(out[0][12345]), 0.5, 1e-4);
    EXPECT_EQ(out[0][12345], out[1][12345]);
    const auto density = [&](double hz) {
      double sum = 0;
      for (int first = 0; first < kSamples; first += kPiece) {
        sum += std::norm(line_at(out[0].slice(first, kPiece), hz / kSampleRateHz));
      }
      return sum;
    };
    EXPECT_NEAR(db_from_power(density(120e3) / density(7.5e3)), -3, 0.7);
  }
}

TEST(FrontEnd, ConvertersAddTheNoiseOfTheirWidthAndClipAsAGaussianSignalMust) {
  Random random(3);
  const SignalBuffer noise = random_signals(random, 1, kToneSamples);
  const auto error_power = [&](float rms) {
    const SignalBuffer out = received({{"sim.converter_bits", "12"}}, noise, rms);
    double sum = 0;
    for (int n = 0; n < kToneSamples; ++n) sum += power_of(out[0][n] - rms * noise[0][n]);
    return sum / kToneSamples;
  };
  EXPECT_NEAR(db_from_power(error_power(0.1F)), db_from_power(2 * std::pow(2.0 / 4096, 2) / 12),
              0.05);
  // I and Q each have unit variance, and lose 2 (2 Q(1) - φ(1)) to clipping at 1.
  const double lost = 2 * (std::erfc(1 / std::sqrt(2.0)) - std::exp(-0.5) / std::sqrt(kTwoPi));
  EXPECT_NEAR(db_from_power(error_power(std::sqrt(2.0F))), db_from_power(2 * lost), 0.1);
  EXPECT_EQ(transmitted({{"sim.converter_bits", "4"}}, tones(1, 1, 0, 0.3))[0][0], Complex(0.25F));
}

TEST(FrontEnd, EachTransmitChainLagsAndDriftsByItsShare) {
  for (const double hz : {-1.92e6, 0.48e6}) {
    const double tone = hz / kSampleRateHz;
    const SignalBuffer out = transmitted({{"sim.chain_delay_ns", "70"}}, tones(4, 2048, tone, 0.2));
    for (int chain = 0; chain < 4; ++chain) {
      const double delay_s =
          TransmitFrontEnd::kFilterLatencySamples / kSampleRateHz + chain * 70e-9;
      const Exact line = line_at(out[chain].slice(1024, 1024), tone);
      EXPECT_LT(std::abs(line - std::polar(0.2, -kTwoPi * hz * delay_s)), 0.2 * 0.003);
    }
  }
  const SignalBuffer out =
      transmitted({{"sim.chain_drift_deg_s", "5"}}, tones(4, 8, 0, 0.2), 7 * 7680000);
  for (int chain = 0; chain < 4; ++chain)
    EXPECT_NEAR(std::arg(out[chain][0]) / kDegree, chain * 35, 0.01);
}

TEST(FrontEnd, TheOutputDoesNotDependOnTheSizesOfCallsAndIsUntouchedWhenOff) {
  Random random(4);
  const SignalBuffer in = received({}, random_signals(random, 4, 5000), 0.3F);
  const Entries b210{{"sim.impairments", "b210"}};
  for_each_instruction_set([&] {
    const SignalBuffer whole = received(b210, transmitted(b210, in), 2);
    const SignalBuffer ideal = received({}, transmitted({}, in));
    SignalBuffer cut = in;
    const RadioEnd end{.oscillator = {}, .antennas = 4};
    TransmitFrontEnd transmitter(Impairments::parse(b210), end, Random(1));
    ReceiveFrontEnd receiver(Impairments::parse(b210), end, Random(2));
    for (int done = 0, size = 1; done < in.size(); done += size, size = 2 * size + 1) {
      const Signals part = cut.view().slice(done, std::min(size, in.size() - done));
      transmitter.apply(done, part);
      receiver.apply(done, {2, 2, 2, 2}, part);
    }
    for (int n = 0; n < in.size(); ++n) {
      ASSERT_EQ(cut[3][n], whole[3][n]) << n;
      ASSERT_EQ(ideal[3][n], in[3][n]) << n;
    }
  });
}

TEST(FrontEnd, TheKernelsMatchPlainArithmetic) {
  Random random(5);
  const IqMap map{random.complex_normal(), random.complex_normal(), random.complex_normal()};
  const auto rounded = [](float x) {
    return std::clamp(std::nearbyint(x * 128), -128.F, 127.F) / 128;
  };
  for_each_instruction_set([&] {
    for (const int size : {1, 7, 16, 37}) {
      const SignalBuffer in = random_signals(random, 1, size);
      SignalBuffer mapped = in;
      SignalBuffer quantised = in;
      apply_iq_map(map, mapped[0]);
      quantise_samples(8, quantised[0]);
      for (int n = 0; n < size; ++n) {
        const Complex x = in[0][n];
        EXPECT_LT(
            std::abs(x.real() * map.from_i + x.imag() * map.from_q + map.offset - mapped[0][n]),
            1e-5);
        EXPECT_EQ(quantised[0][n], Complex(rounded(x.real()), rounded(x.imag())));
      }
    }
  });
}

TEST(FrontEnd, PropagationHasBothRadiosFlawsAndKeepsItsScale) {
  constexpr double kTone = 257.0 / 4096;  // A short period would put the rounding error into lines.
  for (const std::string side : {"tx", "rx"}) {
    Propagation channel(
        ChannelSettings::parse({{"channel.model", "static"}, {"channel.geometry_db", "200"}}),
        Direction::downlink, 1, 1, 2e9, {},
        Impairments::parse({{"sim." + side + "_iq_phase_deg", "2"}, {"sim.converter_bits", "12"}}));
    channel.push(tones(1, 5000, kTone, 0.2).view());
    SignalBuffer out(1, 4096 + 64);
    channel.pull(out.view());
    const ConstSignal settled = out[0].slice(64, 4096);
    EXPECT_NEAR(std::abs(line_at(settled, kTone)), 0.2, 0.001);
    EXPECT_NEAR(level_db(line_at(settled, -kTone) / 0.2), image_db(0, 2), 0.2);
  }
}

TEST(Impairments, ASettingReplacesThePresetsValueAndBadOnesAreRefused) {
  const Impairments mixed =
      Impairments::parse({{"sim.converter_bits", "8"}, {"sim.impairments", "b210"}});
  EXPECT_EQ(mixed.converter_bits, 8);
  EXPECT_GT(mixed.phase_noise_deg, 0);
  EXPECT_REFUSAL(Impairments::parse({{"sim.impairments", "x310"}}), "none, b210");
  EXPECT_REFUSAL(Impairments::parse({{"sim.rx_dc_dbfs", "3"}}), "sim.rx_dc_dbfs");
}

}  // namespace
}  // namespace utralab
