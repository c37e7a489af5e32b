// IP between two network namespaces of the test's own.
#include <fmt/core.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include <cstdlib>

#include "tests/system/program.h"

namespace utralab {
namespace {

bool shell_succeeds(const std::string& command) {
  // NOLINTNEXTLINE(cert-env33-c,concurrency-mt-unsafe)
  return std::system((command + " >/dev/null 2>&1").c_str()) == 0;
}

class Ip : public testing::Test {
 protected:
  void TearDown() override {
    for (const char* end : {"n", "a", "b"})
      shell_succeeds(fmt::format("ip netns del {}{}", air, end));
  }
  std::string air = unique_air();
};

TEST_F(Ip, TheNodeBPingsTwoUes) {
  if (!shell_succeeds(fmt::format(
          "test -c /dev/net/tun && for end in n a b; do ip netns add {}$end; done", air))) {
    GTEST_SKIP() << "network namespaces and TUN devices need root";
  }
  Program demo({"utralab", "demo", "--json", "--seconds=3600", "--set=sim.clock=lockstep",
                "--set=traffic=ip", "--set=cell.ues=2", "--set=cell.antennas=1",
                "--set=channel.model=static", fmt::format("--set=ip.nodeb_netns={}n", air),
                fmt::format("--set=ip.ue_netns={0}a,{0}b", air)});
  demo.wait_for_console();
  for (const char* ue : {"10.77.0.2", "10.77.0.3"}) {
    EXPECT_TRUE(shell_succeeds(
        fmt::format("ip netns exec {}n ping -c 3 -i 0.2 -w 100 -s 2000 {}", air, ue)));
  }
  demo.press_ctrl_c();
  const nlohmann::json report = nlohmann::json::parse(demo.wait().output);
  EXPECT_GE(report.at("nodeb").at("packets_received").get<int>(), 12) << "two fragments each";
  EXPECT_GE(report.at("other_ues").at(0).at("packets_received").get<int>(), 6);
}

TEST_F(Ip, BadSettingsAreRefusedWithARemedy) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"ip.ue_netns=" + air + "n", "its own network namespace"},
      {"ip.ue_netns=../a", "letters, digits"},
      {"ip.device=a-name-that-is-too-long", "1 to 15 letters"},
      {"ip.address=10.77.0.253", "ends in 1 to 250"},
      {"cell.ues=2", "no name for the UE with index 1"},
      {"seed=1", "ip netns add " + air + "n"}};
  for (const auto& [setting, remedy] : cases) {
    const Outcome outcome = Program({"utralab", "demo", "--seconds=0.1", "--set=traffic=ip",
                                     "--set=ip.nodeb_netns=" + air + "n",
                                     "--set=ip.ue_netns=" + air + "a", "--set=" + setting})
                                .wait();
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.errors, testing::HasSubstr(remedy));
  }
}

}  // namespace
}  // namespace utralab
