// `utralab emulate`, before UHD's own programs and before clients that misbehave.
#include <arpa/inet.h>
#include <fmt/core.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include <csignal>
#include <regex>

#include "common/base/random.h"
#include "tests/support/stock_programs.h"
#include "tests/system/shell.h"
#include "tests/system/web_client.h"
#include "tests/tools/emulator/private_network.h"
#include "tools/emulator/wire/socket.h"

namespace utralab {
namespace {

using testing::HasSubstr;

class Emulate : public InPrivateNetwork {
 protected:
  void start(std::vector<std::string> more = {}) {
    more.insert(more.begin(), {"utralab", "emulate", "--json", "--set=sim.air=" + air});
    emulator.emplace(more);
    wait_until([&] { return emulator->text_so_far().find('\n') != std::string::npos; });
    device_args = emulator->text_so_far().substr(0, emulator->text_so_far().find('\n'));
    ASSERT_THAT(device_args, HasSubstr("addr=127.0.0.1"));
  }
  std::vector<std::string> stock(const std::string& name,
                                 std::vector<std::string> more = {}) const {
    more.insert(more.begin(), {path_of_stock_program(name), "--args", device_args});
    return more;
  }
  nlohmann::json stop() {
    emulator->press_ctrl_c();
    const Outcome outcome = emulator->wait();
    EXPECT_EQ(outcome.status, 0) << outcome.errors;
    return nlohmann::json::parse(outcome.output);
  }

  std::string air = unique_air();
  std::optional<Program> emulator;
  std::string device_args;
};

TEST_F(Emulate, ItsFirstLineIsTheDeviceArgumentsAndItEndsWithAReport) {
  const Outcome outcome = Program({"utralab", "emulate", "--seconds=0.1", "--set=sim.air=" + air,
                                   "--set=radio.profile=n320"})
                              .wait();
  EXPECT_EQ(outcome.status, 0) << outcome.errors;
  EXPECT_THAT(outcome.output,
              testing::StartsWith("type=n3xx,product=n320,addr=127.0.0.1,master_clock_rate=24576"));
  EXPECT_THAT(outcome.output, testing::ContainsRegex("\nclients +0\n"));
  EXPECT_FALSE(air_exists(air));
}

TEST_F(Emulate, UhdsProbeFindsAnN320sBlocksAndFrontEnds) {
  start({"--set=radio.profile=n320"});
  const Outcome probe = Program(stock("uhd_usrp_probe")).wait();
  EXPECT_EQ(probe.status, 0) << probe.errors;
  for (const char* text : {"product: n320", "0/DUC#1:0==>0/Radio#1:0", "Rhodium"}) {
    EXPECT_THAT(probe.output, HasSubstr(text));
  }
  EXPECT_THAT(probe.errors, testing::Not(testing::ContainsRegex("WARNING|ERROR")));
  EXPECT_EQ(stop().at("malformed_packets"), 0);
}

TEST_F(Emulate, UhdsBenchmarkStreamsOnFourChannelsEachWay) {
  start();
  const Outcome benchmark = Program(stock("benchmark_rate", {"--rx_rate=960e3", "--tx_rate=960e3",
                                                             "--channels=0,1,2,3", "--duration=1"}))
                                .wait();
  ASSERT_EQ(benchmark.status, 0) << benchmark.errors;
  const auto figure = [&](const std::string& name) {
    std::smatch match;
    std::regex_search(benchmark.output, match, std::regex("Num " + name + ": +(\\d+)"));
    return std::stod(match[1]);
  };
  const nlohmann::json report = stop();
  EXPECT_GT(figure("received samples"), 2e6);
  EXPECT_GT(figure("transmitted samples"), 2e6);
  // The end of the burst is one more sample on each channel, and the last packets are not read.
  EXPECT_NEAR(report.at("tx_samples").get<double>(), figure("transmitted samples"), 4 * 2000);
  EXPECT_GE(report.at("rx_samples").get<double>(), figure("received samples"));
  EXPECT_EQ(report.at("malformed_packets"), 0);
}

TEST_F(Emulate, ScanFindsANodeBsCellInTheFileOfUhdsRecorder) {
  start({"--set=channel.model=flat", "--set=channel.geometry_db=30"});
  const Program nodeb({"utralab-nodeb", "--set=sim.air=" + air, "--set=cell.scrambling_code=77",
                       "--set=cell.antennas=1", "--set=radio.tx_lead_us=4000"});
  nodeb.wait_for_console();
  const ScratchFolder folder;
  const std::string file = folder.path() / "cell.sc16";
  const Outcome recorder =
      Program(stock("rx_samples_to_file", {"--rate=7.68e6", "--freq=2140e6", "--gain=35",
                                           "--setup=0", "--nsamps=768000", "--file=" + file}))
          .wait();
  ASSERT_EQ(recorder.status, 0) << recorder.errors;
  const Outcome scan =
      Program({"utralab", "scan", file, "--rate=7.68e6", "--format=ci16_le", "--json"}).wait();
  ASSERT_EQ(scan.status, 0) << scan.errors;
  EXPECT_EQ(nlohmann::json::parse(scan.output).at("cells").at(0).at("scrambling_code"), 77);
}

TEST_F(Emulate, ASecondClientIsRefusedUntilTheFirstIsKilled) {
  start();
  Program first(stock("benchmark_rate", {"--rx_rate=960e3", "--tx_rate=960e3", "--duration=600"}));
  wait_until([&] { return first.text_so_far().find("timestamp to 0") != std::string::npos; });
  EXPECT_THAT(Program(stock("uhd_usrp_probe")).wait().errors, HasSubstr("has claimed the device"));
  kill(first.pid(), SIGKILL);
  first.wait();
  const Outcome probe = Program(stock("uhd_usrp_probe")).wait();
  EXPECT_EQ(probe.status, 0) << probe.errors;
  EXPECT_THAT(probe.output, HasSubstr("Magnesium"));
  EXPECT_EQ(stop().at("clients"), 2);
}

TEST_F(Emulate, NonsenseOnEachPortLeavesItServing) {
  start();
  const WebClient holder(emulator::kRpcPort);  // While it has the claim, packets reach the FPGA.
  const auto packed = [](const nlohmann::json& value) {
    const std::vector<std::uint8_t> bytes = nlohmann::json::to_msgpack(value);
    return std::string(bytes.begin(), bytes.end());
  };
  holder.send(packed({0, 1, "claim", {"test"}}));
  const std::string request = packed({0, 2, "init", {5, "wrong"}});
  holder.send(request.substr(0, 4));
  holder.send(request.substr(4));
  for (const std::string& bytes :
       {std::string(3000, '\x91'), "\xDD\xFF\xFF\xFF\xFF" + std::string(17'000, '\0'),
        packed({1, 2}), std::string("\xC1GET / HTTP/1.1\r\n\r\n")}) {
    const WebClient client(emulator::kRpcPort);
    client.send(bytes);
    EXPECT_EQ(client.answer().status, 0) << "it hangs up";
  }
  const emulator::Socket sender(socket(AF_INET, SOCK_DGRAM, 0));
  Random random(1, "datagrams");
  for (int i = 0; i < 20'000; ++i) {
    std::vector<std::uint64_t> words(1 + random.below(i % 50 == 0 ? 2000 : 8));
    std::ranges::generate(words, [&] { return random.next(); });
    words[0] = (words[0] & ~0xFFFF0000ULL) | words.size() * 8 << 16;
    sockaddr_in port{};
    port.sin_family = AF_INET;
    port.sin_port = htons(i % 10 == 0 ? emulator::kDiscoveryPort : emulator::kChdrPort);
    port.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    sendto(sender.get(), words.data(), words.size() * 8 - random.below(2), 0,
           reinterpret_cast<const sockaddr*>(&port), sizeof port);
  }
  holder.send("\xC1");
  holder.answer();

  const Outcome probe = Program(stock("uhd_usrp_probe")).wait();
  EXPECT_EQ(probe.status, 0) << probe.errors;
  const nlohmann::json report = stop();
  EXPECT_GT(report.at("malformed_packets"), 100);
  EXPECT_EQ(report.at("clients"), 2);
}

TEST_F(Emulate, BadSettingsAndATakenPortAreRefusedWithARemedy) {
  start();
  const std::vector<std::pair<std::string, std::string>> cases{
      {"radio.profile=b210", "n310 or n320"},
      {"sim.clock=lockstep", "sim.clock=live"},
      {"sim.faults=stall", "KIND@"},
      {"seed=2", "stop the other emulator"}};
  for (const auto& [setting, remedy] : cases) {
    const Outcome outcome =
        Program({"utralab", "emulate", "--seconds=1", "--set=sim.air=" + air, "--set=" + setting})
            .wait();
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.errors, HasSubstr(remedy));
  }
}

TEST(Exports, NoProgramOrModuleOffersItsBoostToLibuhd) {
  for (const char* file :
       {"bin/utralab", "bin/utralab-nodeb", "bin/utralab-ue", "lib/uhd-modules/libutrasim.so"}) {
    const Outcome symbols =
        run_shell_line(UTRALAB_BINARY_DIR, fmt::format("nm --dynamic --demangle {}", file));
    ASSERT_THAT(symbols.output, HasSubstr(" U uhd::")) << symbols.errors;
    std::istringstream lines(symbols.output);
    for (std::string line; std::getline(lines, line);) {
      const bool is_defined = !line.starts_with(' ');
      EXPECT_FALSE(is_defined && line.find("boost::asio") != std::string::npos) << file << line;
    }
  }
}

}  // namespace
}  // namespace utralab
