#include "tools/lab/loopback_probe.h"

#include <gtest/gtest.h>

#include "common/base/random.h"

namespace utralab {
namespace {

constexpr int kTestPeriod = LoopbackProbe::kPeriodSamples;

/// A periodic signal's exact delay: a turn of each of its tones.
void add_delayed(ConstSignal period, double delay_samples, float amplitude, Signal sum) {
  Fft fft(kTestPeriod);
  SignalBuffer buffer(1, kTestPeriod);
  fft.forward(period, buffer[0]);
  for (int tone = -kTestPeriod / 2; tone < kTestPeriod / 2; ++tone) {
    const int bin = (tone + kTestPeriod) % kTestPeriod;
    const Complex turn(std::polar(1.0 / kTestPeriod, -kTwoPi * tone * delay_samples / kTestPeriod));
    buffer[0].set(bin, buffer[0][bin] * turn);
  }
  fft.inverse(buffer[0], buffer[0]);
  for (int i = 0; i < kTestPeriod; ++i) sum.add(i, amplitude * buffer[0][i]);
}

TEST(LoopbackProbe, FindsEachDelayUnderNoiseAndAWanderingPhase) {
  LoopbackProbe probe(4);
  const std::array delays{80.0, 81.5, -300.27, 0.0};
  const std::array amplitudes{1.0F, 0.5F, 1.0F, 0.0F};
  SignalBuffer clean(1, kTestPeriod);
  for (int i = 0; i < 4; ++i) add_delayed(probe.period()[i], delays[i], amplitudes[i], clean[0]);
  Random random(3);
  SignalBuffer received(1, 32 * kTestPeriod);
  for (int period = 0; period < 32; ++period) {
    const Complex phase(std::polar(1.0, kTwoPi * random.uniform()));
    for (int i = 0; i < kTestPeriod; ++i) {
      received[0].set(period * kTestPeriod + i,
                      phase * clean[0][i] + 0.1F * random.complex_normal());
    }
  }
  const std::vector<LoopbackPath> paths = probe.paths(received[0]);
  for (int i = 0; i < 3; ++i) {
    EXPECT_TRUE(paths[i].heard);
    EXPECT_NEAR(paths[i].delay_samples, delays[i], 0.02);
    const double sent_db = db_from_power(std::pow(kFullPowerRms * amplitudes[i], 2) / 4);
    EXPECT_NEAR(db_from_power(paths[i].power), sent_db - 0.45, 0.55);
  }
  EXPECT_FALSE(paths[3].heard);
}

}  // namespace
}  // namespace utralab
