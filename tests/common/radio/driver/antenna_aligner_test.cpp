#include "common/radio/driver/antenna_aligner.h"

#include <gtest/gtest.h>

#include "common/base/units.h"

namespace utralab {
namespace {

Complex tone_at(double turns_per_sample, double time) {
  return Complex(std::polar(1.0, kTwoPi * turns_per_sample * time));
}

// The radio takes only part of most calls, and the rest is offered again.
TEST(AntennaAligner, EachAntennaEndsUpLateByTheLatency) {
  const std::vector<double> delays_s{0, 65e-9, -420e-9, 1000e-9};
  for (const double turns : {0.0, 0.11, -0.25, 0.305}) {
    AntennaAligner aligner(4, delays_s);
    std::vector<Complex> tone(3000);
    for (int i = 0; i < std::ssize(tone); ++i) tone[i] = tone_at(turns, i);
    float worst = 0;
    for (int first = 0, call = 0; first < 1900; ++call) {
      Complex* in = &tone[first];
      const int count = call % 2 == 0 ? kBlockSamples : 333;
      const AntennaBuffers out = aligner.filter({in, in, in, in}, count, first);
      for (int antenna = 0; antenna < 4; ++antenna) {
        const double wait = aligner.latency_samples() - delays_s[antenna] * kSampleRateHz;
        for (int i = std::max(0, 30 - first); i < count; ++i) {
          worst = std::max(worst, power_of(out[antenna][i] - tone_at(turns, first + i - wait)));
        }
      }
      const int taken = std::array{7, 333, 0, 100}[call % 4];
      aligner.consume(taken);
      first += taken;
    }
    EXPECT_LT(db_from_power(worst), -50) << turns;
  }
}

TEST(AntennaAligner, NothingCrossesAGap) {
  AntennaAligner aligner(1, std::array{30e-9});
  std::vector<Complex> samples(64, 1);
  aligner.filter({samples.data()}, 64, 0);
  aligner.consume(64);
  samples.assign(64, 0);
  EXPECT_GT(std::abs(aligner.filter({samples.data()}, 64, 64)[0][0]), 0.9);
  EXPECT_EQ(aligner.filter({samples.data()}, 64, 5000)[0][0], Complex{});
}

}  // namespace
}  // namespace utralab
