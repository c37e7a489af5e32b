// An installation on its own, and the example that is built against it.
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include <regex>

#include "tests/system/shell.h"
#include "tests/system/web_client.h"

namespace utralab {
namespace {

class Install : public testing::Test {
 protected:
  /// It is moved afterwards, so that no path from the time of installing can serve.
  void SetUp() override {
    output_of("cmake --install \"$BUILD\" --prefix first; mv first 'my lab'");
  }

  std::string output_of(const std::string& line) const {
    const Outcome outcome = run_shell_line(folder.path(), line);
    EXPECT_EQ(outcome.status, 0) << line << '\n' << outcome.output << outcome.errors;
    return outcome.output;
  }

  ScratchFolder folder;
  std::filesystem::path prefix = folder.path() / "my lab";
};

TEST_F(Install, TheProgramsFindTheirProfilesModulePageAndScenarios) {
  EXPECT_EQ(output_of("find 'my lab'/* -type l"), "");
  Program demo({prefix / "bin/utralab", "demo", "--json", "--seconds=600",
                "--set=sim.clock=lockstep", "--set=radio.profile=x310-dual"});
  const int port = port_of(dashboard_url(demo));
  for (const auto& file : std::filesystem::directory_iterator(prefix / "share/utralab/dashboard")) {
    EXPECT_EQ(web_request(port, "GET /" + file.path().filename().string()).body,
              file_contents(file));
  }
  demo.wait_for_console();
  for (const pid_t end : demo.children()) {
    const std::string mapped = file_contents("/proc/" + std::to_string(end) + "/maps");
    EXPECT_THAT(mapped, testing::HasSubstr(prefix / "lib/uhd-modules"));
    EXPECT_THAT(mapped, testing::Not(testing::HasSubstr(UTRALAB_BINARY_DIR "/lib")));
  }
  demo.press_ctrl_c();
  EXPECT_GT(nlohmann::json::parse(demo.wait().output).at("goodput_mbps").get<double>(), 1);

  output_of(
      "'my lab/bin/utralab' sweep cqi-codes --smoke --out results; test -s results/results.csv");
}

TEST_F(Install, TheHeadersNeedNothingElse) {
  output_of(
      "cd 'my lab/include/utralab'; "
      "diff <(find * -type f | LC_ALL=C sort) \"$SOURCE/tools/package/public_headers.txt\"; "
      "find * -type f -printf '#include \"%p\"\\n' | c++ -std=c++20 -I. -fsyntax-only -xc++ -");
}

TEST_F(Install, AnOutsideSchemeRunsOfflineAndInTheDemo) {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
  GTEST_SKIP() << "the libraries are built with a sanitizer";
#endif
  output_of(
      "cmake -S 'my lab/share/utralab/examples/antenna-switch' -B switch "
      "-DCMAKE_PREFIX_PATH=\"$PWD/my lab\"; cmake --build switch");

  // The best of four antennas has a mean gain of 1 + 1/2 + 1/3 + 1/4, which is between STTD's 1 and
  // the 3.1 of four phased ones.
  const std::string table = output_of("switch/compare-schemes");
  std::smatch rates;
  ASSERT_TRUE(std::regex_search(
      table, rates, std::regex(R"(sttd +(\S+).*\nantenna-switch +(\S+).*\nmode1-4 +(\S+))")));
  EXPECT_LT(std::stod(rates[1]), std::stod(rates[2])) << table;
  EXPECT_LT(std::stod(rates[2]), std::stod(rates[3])) << table;

  const std::string demo =
      "'my lab/bin/utralab' demo --json --seconds 0.5 --set sim.clock=lockstep "
      "--set txdiv.scheme=antenna-switch";
  const auto report =
      nlohmann::json::parse(output_of("UTRALAB_PLUGINS=switch/libantenna_switch.so " + demo));
  EXPECT_EQ(report.at("settings").at("txdiv.scheme"), "antenna-switch");
  EXPECT_GT(report.at("goodput_mbps").get<double>(), 1);
  EXPECT_EQ(report.at("payload_errors"), 0);
  EXPECT_EQ(run_shell_line(folder.path(), demo).status, 2) << "without the plug-in";
}

TEST(Plugins, ABadOneIsRefusedWithTheCause) {
  const ScratchFolder folder;
  folder.write("old.c", "struct { const char* version; } utralab_scheme_plugin = {\"0.0\"};");
  ASSERT_EQ(run_shell_line(folder.path(),
                           "cc -shared -fPIC old.c -o old.so; cc -shared -xc /dev/null -o empty.so")
                .status,
            0);
  for (const auto& [name, cause] : {std::pair{"absent.so", "No such file"},
                                    {"empty.so", "has no UTRALAB_SCHEME_PLUGIN"},
                                    {"old.so", "was built for utralab 0.0"}}) {
    const Outcome outcome = run_shell_line(
        folder.path(), std::string("UTRALAB_PLUGINS=") + name + " \"$BUILD/bin/utralab\" settings");
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.errors, testing::HasSubstr(cause));
  }
}

}  // namespace
}  // namespace utralab
