#include "common/radio/driver/core_driver.h"

#include <gmock/gmock.h>

#include <thread>

#include "tests/support/scratch_folder.h"

namespace utralab {
namespace {

/// Every sample names its own time and antenna, so that a shift of the timeline shows.
Complex marker(SampleTime time, int antenna) {
  return {static_cast<float>(time % 1000003), static_cast<float>(antenna + 1)};
}

struct Loss {
  SampleTime first = 0;
  SampleTime end = 0;
};

/// Gives and takes odd-sized packets. Like a USRP, it heeds a timestamp only when it has run dry.
class ScriptedRadio final : public Radio {
 public:
  void start() override {}
  Received receive(const AntennaBuffers& buffers, int max_count) override {
    if (!sent_before_first_receive) sent_before_first_receive = sent_until.load();
    if (silent) return {};
    SampleTime first = received_until;
    int count = std::min(max_count, 363);
    for (const Loss& loss : losses) {
      if (first == loss.first) first = loss.end;
      if (first < loss.first)
        count = static_cast<int>(std::min<SampleTime>(count, loss.first - first));
    }
    for (int antenna = 0; antenna < 2; ++antenna) {
      for (int i = 0; i < count; ++i) buffers[antenna][i] = marker(first + i, antenna);
    }
    received_until = first + count;
    return {first, count};
  }
  int send(const AntennaBuffers& buffers, int count, SampleTime first) override {
    count = std::min(count, 700);
    const SampleTime on_air = sent_until < received_until ? first : sent_until.load();
    for (int antenna = 0; antenna < 4; ++antenna) {
      for (int i = 0; i < count; ++i) {
        const Complex sample = buffers[antenna][i];
        if (sample != Complex{} && sample != marker(on_air + i, antenna)) ++misplaced;
      }
    }
    sent_until = on_air + count;
    return count;
  }
  std::optional<TxFault> next_fault() override { return std::exchange(fault, std::nullopt); }
  void stop() override { stopped = true; }

  std::vector<Loss> losses;
  std::optional<TxFault> fault;
  bool silent = false;

  std::atomic<SampleTime> received_until = 0;
  std::atomic<SampleTime> sent_until = 0;
  std::optional<SampleTime> sent_before_first_receive;
  int misplaced = 0;
  bool stopped = false;
};

/// Checks the driver's side of the contract in core.h.
class MarkerCore final : public Core {
 public:
  explicit MarkerCore(int lead_samples) : lead_samples_(lead_samples) {}

  int rx_antennas() const override { return 2; }
  int tx_antennas() const override { return 4; }
  void receive(ConstSignals samples) override {
    EXPECT_GT(samples.size, 0);
    EXPECT_LE(received_ + samples.size + lead_samples_, transmitted_);
    for (int i = 0; i < samples.size; ++i, ++received_) {
      if (samples[0][i] == Complex{} && samples[1][i] == Complex{}) {
        ++zeros;
      } else if (samples[0][i] != marker(received_, 0) || samples[1][i] != marker(received_, 1)) {
        ++misplaced;
      }
    }
  }
  void transmit(Signals samples) override {
    EXPECT_EQ(received_, std::max<SampleTime>(transmitted_ - lead_samples_, 0));
    for (int i = 0; i < samples.size; ++i, ++transmitted_) {
      for (int antenna = 0; antenna < 4; ++antenna) {
        samples[antenna].set(i, marker(transmitted_, antenna));
      }
    }
  }
  void skip(std::int64_t blocks) override {
    received_ += blocks * kBlockSamples;
    transmitted_ += blocks * kBlockSamples;
  }
  void serve_coding() override { coding_stopped_.wait(false); }
  void stop_coding() override {
    coding_stopped_ = true;
    coding_stopped_.notify_all();
  }
  LinkStatus status() const override { return {.samples = received_}; }

  int zeros = 0;
  int misplaced = 0;

 private:
  int lead_samples_;
  SampleTime received_ = 0;
  SampleTime transmitted_ = 0;
  std::atomic<bool> coding_stopped_ = false;
};

template <class Condition>
void wait_for(Condition condition) {
  while (!condition()) std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

Telemetry wait_for_result(const CoreDriver& driver) {
  std::optional<Telemetry> result;
  wait_for([&] { return (result = driver.result()).has_value(); });
  return result.value_or(Telemetry{});
}

/// The parameters are the lead, and whether the radio has threads of its own.
class CoreDriverTest : public testing::TestWithParam<std::tuple<int, bool>> {
 protected:
  Telemetry run(Recorders recorders = {}) {
    CoreDriver driver(core, radio, recorders, config);
    const Telemetry result = wait_for_result(driver);
    driver.stop();
    EXPECT_EQ(result.link.latest().samples, config.run_samples);
    EXPECT_EQ(core.misplaced, 0);
    EXPECT_EQ(radio.misplaced, 0);
    EXPECT_TRUE(radio.stopped);
    return result;
  }

  DriverConfig config{.lead_samples = std::get<0>(GetParam()),
                      .run_samples = 200001,
                      .lockstep = true,
                      .rx_thread = std::get<1>(GetParam()),
                      .tx_thread = std::get<1>(GetParam())};
  ScriptedRadio radio;
  MarkerCore core{config.lead_samples};
};

INSTANTIATE_TEST_SUITE_P(Leads, CoreDriverTest,
                         testing::Combine(testing::Values(700, 7680, 10240), testing::Bool()));

TEST_P(CoreDriverTest, KeepsTheLeadExactAndSendsItFirst) {
  const Telemetry result = run();
  EXPECT_GT(radio.sent_before_first_receive, config.lead_samples);
  EXPECT_GT(radio.sent_until, config.run_samples + config.lead_samples);
  EXPECT_EQ(core.zeros, 0);
  EXPECT_EQ(result.skipped_samples, 0);
  EXPECT_EQ(result.late_slots, 0);
}

TEST_P(CoreDriverTest, LossesNeverShiftEitherStream) {
  radio.losses = {{0, 3000}, {10000, 10007}, {20000, 22500}, {50000, 101200}, {190000, 400000}};
  const SampleTime lost = 3000 + 7 + 2500 + 51200 + 10001;
  const Telemetry result = run();
  // The good samples of a block in which a longer loss begins go with it.
  EXPECT_GE(result.skipped_samples + core.zeros, lost);
  EXPECT_LT(result.skipped_samples + core.zeros, lost + 3 * kBlockSamples);
  EXPECT_LT(core.zeros, 6 * kBlockSamples);
  EXPECT_GE(result.late_slots, 11);
  EXPECT_LE(result.late_slots, 18);
}

TEST_P(CoreDriverTest, CountsWhatTheRadioReportsAsLate) {
  radio.fault = TxFault{TxFault::Kind::late_packet, 2 * kSlotSamples};
  EXPECT_EQ(run().late_slots, 3);
}

TEST_P(CoreDriverTest, StaysOnTheAirAfterTheRunWithoutCountingIt) {
  config.stay_on_air = true;
  CoreDriver driver(core, radio, {}, config);
  wait_for([&] { return radio.sent_until > 2 * config.run_samples; });
  EXPECT_EQ(wait_for_result(driver).link.latest().samples, config.run_samples);
  driver.stop();
  EXPECT_EQ(core.misplaced + core.zeros, 0);
}

TEST_P(CoreDriverTest, RecordsExactlyTheRun) {
  const ScratchFolder folder;
  Recorder rx({.stem = folder.path() / "rx", .antennas = 2}, false, Recorder::WhenBehind::wait);
  Recorder tx({.stem = folder.path() / "tx", .antennas = 4}, false, Recorder::WhenBehind::wait);
  run({&rx, &tx});
  rx.finish();
  tx.finish();
  for (const auto& [name, antennas] : {std::pair{"rx.sigmf-data", 2}, {"tx.sigmf-data", 4}}) {
    std::vector<Complex> expected(config.run_samples * antennas);
    for (int i = 0; i < std::ssize(expected); ++i) expected[i] = marker(i / antennas, i % antennas);
    const std::string_view bytes(reinterpret_cast<const char*>(expected.data()),
                                 expected.size() * sizeof(Complex));
    EXPECT_TRUE(file_contents(folder.path() / name) == bytes) << name;
  }
}

TEST_P(CoreDriverTest, ARunCanBeEndedWhileTheRadioIsWaiting) {
  radio.silent = true;
  CoreDriver driver(core, radio, {}, config);
  driver.end_run();
  EXPECT_EQ(wait_for_result(driver).link.latest().samples, 0);
}

TEST_P(CoreDriverTest, ALiveRadioThatGivesNothingFailsTheRun) {
  radio.silent = true;
  config.lockstep = false;
  const CoreDriver driver(core, radio, {}, config);
  EXPECT_THROW(wait_for_result(driver), std::runtime_error);
}

}  // namespace
}  // namespace utralab
