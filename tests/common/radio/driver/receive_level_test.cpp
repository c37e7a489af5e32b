#include "common/radio/driver/receive_level.h"

#include <gtest/gtest.h>

#include <thread>

#include "common/radio/driver/level_kernel.h"
#include "tests/support/each_instruction_set.h"
#include "tests/support/random_signals.h"

namespace utralab {
namespace {

/// An amplifier with timed commands, then a DC offset and a converter that clips.
class AmplifyingRadio final : public Radio {
 public:
  void start() override {}
  Received receive(const AntennaBuffers& /*buffers*/, int /*max_count*/) override { return {}; }
  int send(const AntennaBuffers& /*buffers*/, int count, SampleTime /*first*/) override {
    return count;
  }
  std::optional<TxFault> next_fault() override { return std::nullopt; }
  void stop() override {}
  std::optional<Gain> rx_gain() override { return Gain{gain_db, 0, 76, timed, phase_jump_db}; }
  std::optional<double> set_rx_gain_at(double db, SampleTime time) override {
    if (commands++ < commands_to_refuse) return std::nullopt;
    next_gain_db = db - 0.25;  // A radio need not give what it was asked for.
    next_time = timed ? time : time - kFrameSamples + 7777;
    return next_gain_db;
  }

  Complex convert(Complex input, SampleTime time) {
    if (time == next_time) gain_db = next_gain_db;
    const Complex x = input * static_cast<float>(amplitude_from_db(gain_db)) + offset;
    return {std::clamp(x.real(), -1.F, 1.F), std::clamp(x.imag(), -1.F, 1.F)};
  }

  bool timed = true;
  std::optional<double> phase_jump_db;
  double gain_db = 40;
  double next_gain_db = 0;
  SampleTime next_time = -1;
  Complex offset;
  int commands = 0;
  int commands_to_refuse = 0;
};

class ReceiveLevelTest : public testing::Test {
 protected:
  void start(const LevelConfig& config) {
    level = std::make_unique<ReceiveLevel>(radio, config, true);
    gain_thread = std::jthread([this] { level->serve(); });
  }
  void TearDown() override { level->close(); }

  /// Feeds noise that is at `dbfs` with the first gain. Returns the error that the core sees, in
  /// dB.
  double error_db_over(int frames, float dbfs) {
    double error = 0;
    double power = 0;
    for (int i = 0; i < frames * kFrameSamples / kBlockSamples; ++i) {
      const SignalBuffer input = random_signals(random, 1, kBlockSamples);
      const float rms = amplitude_from_db(dbfs);
      for (int n = 0; n < kBlockSamples; ++n) {
        block.samples[0].set(n, radio.convert(input[0][n] * rms / 100.F, block.first + n));
      }
      level->process(block);
      if (block.follows_gain_step) ++steps_told;
      for (int n = 0; n < kBlockSamples; ++n) {
        error += power_of(block.samples[0][n] - input[0][n] * rms);
        power += rms * rms;
      }
      block.first += kBlockSamples;
    }
    return db_from_power(error / power);
  }

  AmplifyingRadio radio;
  Random random{1};
  int steps_told = 0;
  SampleBlock block{1};
  std::unique_ptr<ReceiveLevel> level;
  std::jthread gain_thread;
};

TEST_F(ReceiveLevelTest, StepsInBothDirectionsLeaveNoTraceInTheSamples) {
  start({.control_gain = true});
  EXPECT_LT(error_db_over(3, -45), -100);
  EXPECT_EQ(radio.gain_db, 64.75);
  EXPECT_LT(error_db_over(3, -36), -100);
  EXPECT_EQ(radio.gain_db, 55.5);
  EXPECT_EQ(level->gain_db(), 55.5);
  error_db_over(20, -70);  // A short outage changes nothing.
  EXPECT_EQ(radio.commands, 2);
  EXPECT_EQ(level->clipped_blocks(), 0);
}

TEST_F(ReceiveLevelTest, ClippingEndsSoonEvenIfACommandComesTooLate) {
  radio.commands_to_refuse = 1;
  start({.control_gain = true});
  EXPECT_GT(error_db_over(7, 10), -20);
  EXPECT_LT(error_db_over(2, 10), -100);
}

TEST_F(ReceiveLevelTest, DcIsRemovedAndTheGainStaysIfItIsNotControlled) {
  radio.offset = {0.02F, -0.03F};
  start({.remove_dc = true});
  error_db_over(10, -40);
  EXPECT_LT(error_db_over(5, -40), -48);
  error_db_over(1, 0);
  EXPECT_EQ(level->clipped_blocks(), kFrameSamples / kBlockSamples);
  EXPECT_EQ(radio.commands, 0);
}

TEST(LevelKernel, MatchesPlainArithmetic) {
  Random random(2);
  const SignalBuffer in = random_signals(random, 1, 256);
  BlockLevel plain;
  for (int n = 0; n < 256; ++n) {
    plain.mean += in[0][n] / 256.F;
    plain.power += power_of(in[0][n]) / 256;
    plain.peak = std::max({plain.peak, std::abs(in[0].re[n]), std::abs(in[0].im[n])});
  }
  for_each_instruction_set([&] {
    SignalBuffer out = in;
    const BlockLevel level = measure_and_rescale(out[0], {1, -2}, 3);
    EXPECT_LT(std::abs(level.mean - plain.mean), 1e-5);
    EXPECT_NEAR(level.power, plain.power, 1e-5);
    EXPECT_EQ(level.peak, plain.peak);
    for (int n = 0; n < 256; ++n) EXPECT_EQ(out[0][n], (in[0][n] - Complex(1, -2)) * 3.F);
  });
}

TEST_F(ReceiveLevelTest, AStepThatTheRadioCannotTimeIsFoundInTheSamples) {
  radio.timed = false;
  start({.control_gain = true});
  EXPECT_LT(error_db_over(4, -45), -30);  // A wrong level for one block would give -1 dB.
  EXPECT_EQ(radio.gain_db, 64.75);
  EXPECT_LT(error_db_over(4, -36), -30);
  EXPECT_EQ(radio.gain_db, 55.5);
  EXPECT_LT(error_db_over(2, -36), -100);
  EXPECT_EQ(steps_told, 2);
}

TEST_F(ReceiveLevelTest, TheGainCrossesAJumpOfThePhaseOnlyWhenItMust) {
  radio.phase_jump_db = 50;
  start({.control_gain = true});
  error_db_over(3, -45);
  EXPECT_EQ(radio.gain_db, 48.75);
  error_db_over(60, -55);
  EXPECT_GT(radio.gain_db, 70);
}

}  // namespace
}  // namespace utralab
