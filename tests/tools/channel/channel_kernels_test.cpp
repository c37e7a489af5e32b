#include "tools/channel/channel_kernels.h"

#include <gtest/gtest.h>

#include <vector>

#include "common/base/random.h"
#include "tests/support/each_instruction_set.h"

namespace utralab {
namespace {

constexpr int kKernelSizes[] = {1, 3, 16, 37, 128};
constexpr int kKernelBufferSamples = 160;

SignalBuffer random_planes(int channels, std::uint64_t seed) {
  Random random(seed);
  SignalBuffer buffer(channels, kKernelBufferSamples);
  for (int c = 0; c < channels; ++c) {
    for (int i = 0; i < buffer.size(); ++i) buffer[c].set(i, random.complex_normal());
  }
  return buffer;
}

/// Also checks that the samples after `size` are left alone.
template <class Kernel, class Reference>
void check_kernel(OutputMode mode, Kernel kernel, Reference reference) {
  for_each_instruction_set([&] {
    for (const int size : kKernelSizes) {
      const SignalBuffer before = random_planes(1, 9);
      SignalBuffer out = before;
      kernel(out.view().slice(0, size));
      for (int i = 0; i < out.size(); ++i) {
        Complex expected = before[0][i];
        if (i < size) expected = reference(i) + (mode == OutputMode::add ? expected : 0);
        ASSERT_LT(std::abs(out[0][i] - expected), 3e-4) << "sample " << i << " of " << size;
      }
    }
  });
}

TEST(ChannelKernels, MixMatchesPlainSum) {
  const SignalBuffer in = random_planes(4, 1);
  const std::vector<GainRamp> gains{{{1, 2}, {0.01F, 0}},
                                    {{-1, 0.5F}, {0, 0.02F}},
                                    {{0, 1}, {-0.01F, 0.01F}},
                                    {{0.3F, -2}, {0.02F, -0.03F}}};
  for (const OutputMode mode : {OutputMode::replace, OutputMode::add}) {
    for (int antennas = 1; antennas <= 4; ++antennas) {
      check_kernel(
          mode,
          [&](Signals out) {
            mix_antennas(in.view().select(0, antennas), gains, -3, out[0], mode);
          },
          [&](int i) {
            Complex sum = 0;
            for (int a = 0; a < antennas; ++a) {
              sum += in[a][i] * (gains[a].start + gains[a].step * static_cast<float>(i - 3));
            }
            return sum;
          });
    }
  }
}

TEST(ChannelKernels, FilterMatchesPlainSum) {
  const SignalBuffer in = random_planes(1, 2);
  const DelayTaps taps{0.1F, -0.2F, 0.3F, 1, -0.5F, 0.6F, 0.7F, -0.8F};
  for (const OutputMode mode : {OutputMode::replace, OutputMode::add}) {
    check_kernel(
        mode, [&](Signals out) { apply_delay_taps(in[0], taps, out[0], mode); },
        [&](int i) {
          Complex sum = 0;
          for (int k = 0; k < kDelayTaps; ++k) sum += taps[k] * in[0][i + k];
          return sum;
        });
  }
}

TEST(ChannelKernels, FilterAddsSeveralInputs) {
  const SignalBuffer planes = random_planes(3, 2);
  const std::array<ConstSignal, 3> in{planes[0], planes[1].slice(5, 140), planes[2]};
  const std::array<DelayTaps, 3> taps{DelayTaps{0.1F, -0.2F, 0.3F, 1, -0.5F, 0.6F, 0.7F, -0.8F},
                                      DelayTaps{1, 2, 3, 4, 5, 6, 7, 8}, DelayTaps{0, 0, -1, 0.5F}};
  check_kernel(
      OutputMode::add, [&](Signals out) { apply_delay_taps(in, taps, out[0], OutputMode::add); },
      [&](int i) {
        Complex sum = 0;
        for (int k = 0; k < 3 * kDelayTaps; ++k) sum += taps[k / 8][k % 8] * in[k / 8][i + k % 8];
        return sum;
      });
}

TEST(ChannelKernels, RotationMatchesPolar) {
  const SignalBuffer in = random_planes(1, 3);
  check_kernel(
      OutputMode::add,
      [&](Signals out) {
        add_rotated(in.view(), {0.3F, -0.037F}, 5, out);
      },
      [&](int i) { return in[0][i] * Complex(std::polar(1.0, kTwoPi * (0.3 - 0.037 * (5 + i)))); });
}

TEST(ChannelKernels, PhasorSumMatchesPolarAfterALongTime) {
  constexpr double kTime = 1.234567e7;
  Random random(4);
  std::vector<double> frequencies;
  std::vector<double> phases;
  std::complex<double> expected = 0;
  for (int k = 0; k < 51; ++k) {
    frequencies.push_back(random.uniform(-1, 1));
    phases.push_back(random.uniform());
    expected += std::polar(1.0, kTwoPi * (frequencies[k] * kTime + phases[k]));
  }
  for_each_instruction_set(
      [&] { EXPECT_LT(std::abs(sum_of_phasors(frequencies, phases, kTime) - expected), 1e-3); });
}

TEST(ChannelKernels, GaussianMatchesPlainBoxMuller) {
  const NoiseKey key{0xfffffff0, 0x12345678, 0x9abcdef0};
  check_kernel(
      OutputMode::replace, [&](Signals out) { fill_gaussian(key, 7, 0.5F, out[0]); },
      [&](int i) {
        std::uint32_t word = key[0] + 7 + i;
        word = (word ^ word >> 16) * 0x7feb352dU + key[1];
        word = (word ^ word >> 15) * 0x846ca68bU;
        word ^= word >> 16;
        const double turns = ((word ^ key[2]) * 0x9e3779b1U) * 0x1p-32;
        const double radius = std::sqrt(-std::log(((word >> 1) + 0.5) * 0x1p-31));
        return Complex(std::polar(0.5 * radius, kTwoPi * turns));
      });
}

}  // namespace
}  // namespace utralab
