// UHD's own programs, unmodified, on the module.
#include <gmock/gmock.h>
#include <uhd/version.hpp>

#include <csignal>
#include <fstream>

#include "common/base/units.h"
#include "tests/tools/simradio/test_radio.h"

namespace utralab {
namespace {

using testing::ContainsRegex;
using testing::HasSubstr;

TEST(StockPrograms, FindDevices) {
  REQUIRE_STOCK_PROGRAMS();
  StockProgram program("uhd_find_devices", "", {});
  EXPECT_EQ(program.finish(), 0);
  EXPECT_THAT(program.output(), HasSubstr("type: utrasim"));
}

TEST(StockPrograms, Probe) {
  REQUIRE_STOCK_PROGRAMS();
  StockProgram program("uhd_usrp_probe", "", {});
  EXPECT_EQ(program.finish(), 0);
  EXPECT_THAT(program.output(), HasSubstr("RX Frontend: 3"));
  EXPECT_THAT(program.output(), HasSubstr("TX Codec: A"));  // The last part.
  EXPECT_FALSE(std::filesystem::exists(private_air_file()));
}

TEST(StockPrograms, BenchmarkRateOnFourPlusFourChannels) {
  REQUIRE_STOCK_PROGRAMS();
  // At this rate the buffers outlast the stalls of a busy host.
  StockProgram program(
      "benchmark_rate", "",
      {"--rx_rate=0.96e6", "--tx_rate=0.96e6", "--channels=0,1,2,3", "--duration=1"});
  EXPECT_EQ(program.finish(), 0);
  const std::string output = program.output();
  EXPECT_THAT(output, ContainsRegex("Num received samples: +[1-9][0-9]{6}"));
  EXPECT_THAT(output, ContainsRegex("Num transmitted samples: +[1-9][0-9]{6}"));
  EXPECT_THAT(output, ContainsRegex("Num dropped samples: +0"));
  EXPECT_THAT(output, ContainsRegex("Num underruns detected: +0"));
}

TEST(StockPrograms, RxSamplesToFileHearsTxWaveforms) {
  REQUIRE_STOCK_PROGRAMS();
  constexpr double kToneOfRate = 1.0 / 64;
  constexpr int kSamples = 100000;
  const std::string file = testing::TempDir() + private_air_file().filename().string() + ".cf32";
  for (const std::string clock : {"sim.clock=live", "sim.clock=lockstep,sim.nodes=2"}) {
    SCOPED_TRACE(clock);
    StockProgram sender("tx_waveforms", clock,
                        {"--rate=640e3", "--freq=900e6", "--wave-type=SINE", "--wave-freq=10e3",
                         UHD_VERSION >= 4100000 ? "--wave-ampl=0.25" : "--ampl=0.25"});
    StockProgram recorder("rx_samples_to_file",
                          clock + ",channel.model=static,channel.geometry_db=40",
                          {"--rate=640e3", "--freq=900e6", "--type=float", "--file=" + file,
                           "--nsamps=" + std::to_string(10 * kSamples)});
    ASSERT_EQ(recorder.finish(), 0) << recorder.output();
    EXPECT_EQ(sender.finish(SIGINT), 0) << sender.output();
    EXPECT_FALSE(std::filesystem::exists(private_air_file()));

    Samples samples(kSamples);
    std::ifstream recording(file, std::ios::binary);
    recording.seekg(9 * kSamples * sizeof(Complex));
    recording.read(reinterpret_cast<char*>(samples.data()), kSamples * sizeof(Complex));
    std::filesystem::remove(file);
    std::complex<double> tone = 0;
    for (int n = 0; n < kSamples; ++n) {
      tone +=
          std::complex<double>(samples[n]) * std::polar(1.0 / kSamples, -kTwoPi * kToneOfRate * n);
    }
    EXPECT_NEAR(std::abs(tone), 0.25, 0.003);
  }
}

TEST(StockPrograms, TheNextRunRemovesWhatACrashLeft) {
  REQUIRE_STOCK_PROGRAMS();
  StockProgram program("tx_waveforms", "sim.clock=lockstep", {"--rate=1e6", "--freq=900e6"});
  for (int wait = 0; wait < 2000 && program.output().find("Ctrl") == std::string::npos; ++wait) {
    usleep(10000);
  }
  ASSERT_THAT(program.output(), HasSubstr("Ctrl"));
  program.finish(SIGKILL);
  EXPECT_NO_THROW(TestRadio("sim.clock=live", 1, 1));
  EXPECT_FALSE(std::filesystem::exists(private_air_file()));
}

}  // namespace
}  // namespace utralab
