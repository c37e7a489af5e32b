// Help, and the refusal of bad input.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <filesystem>
#include <sstream>

#include "tests/system/program.h"

namespace utralab {
namespace {

using Words = std::vector<std::string>;

Outcome run_words(Words command, const Words& arguments) {
  command.insert(command.end(), arguments.begin(), arguments.end());
  return Program(command).wait();
}

std::vector<Words> radio_commands() {
  return {{"utralab", "demo"}, {"utralab-nodeb"}, {"utralab-ue"}};
}

/// The programs, and each subcommand that `utralab --help` lists.
std::vector<Words> all_commands() {
  std::vector<Words> commands{{"utralab"}, {"utralab-nodeb"}, {"utralab-ue"}};
  // It is built only where its peers are installed.
  if (std::filesystem::exists(UTRALAB_BINARY_DIR "/bin/utralab-bench")) {
    commands.push_back({"utralab-bench"});
  }
  const std::string help = run_words({"utralab"}, {"--help"}).output;
  std::istringstream lines(help.substr(help.find("Subcommands:\n") + 13));
  for (std::string line; std::getline(lines, line) && !line.empty();) {
    if (line[2] != ' ') commands.push_back({"utralab", line.substr(2, line.find(' ', 2) - 2)});
  }
  return commands;
}

TEST(Usage, EveryCommandHasHelpWithAnExampleAndAVersion) {
  const std::vector<Words> commands = all_commands();
  EXPECT_THAT(commands,
              testing::IsSupersetOf({Words{"utralab", "demo"}, Words{"utralab", "settings"}}));
  for (const Words& command : commands) {
    const std::string name = command.front() + (command.size() > 1 ? " " + command.back() : "");
    const Outcome help = run_words(command, {"--help"});
    EXPECT_EQ(help.status, 0) << name;
    EXPECT_THAT(help.output, testing::HasSubstr(fmt::format("Example:\n  {} ", name)));
    EXPECT_EQ(run_words(command, {"--version"}).output, "utralab " UTRALAB_VERSION "\n");
  }
}

TEST(Usage, BadInputGivesStatusTwoAndNamesTheCause) {
  const std::vector<std::pair<Words, std::string>> cases{
      {{"--set", "chanel.model=flat"}, "did you mean channel.model?"},
      {{"--set", "channel.geometry_db=900"}, "channel.geometry_db cannot be '900'"},
      {{"--set", "sim.clock=fast"}, "live or lockstep"},
      {{"--set", "sim.air=a/b"}, "sim.air"},
      {{"--set", "sim.air=a,type=b"}, "sim.air"},
      {{"--set", "radio.profile=none"}, "radio.profile"},
      {{"--set", "radio.args=master_clock_rate=200e6"}, "master_clock_rate"},
      {{"--config", "absent.toml"}, "absent.toml"},
      {{"--seconds", "-1"}, "--seconds"},
      {{"--seed", "x"}, "seed"},
      {{"--record", "--force"}, "--record needs a value"},
      {{"--fast"}, "--fast"},
      {{"--secnods=1"}, "did you mean --seconds?"},
  };
  for (Words command : radio_commands()) {
    command.insert(command.end(), {"--json", "--seconds=0.01", "--set=sim.air=" + unique_air()});
    for (const auto& [arguments, cause] : cases) {
      const Outcome outcome = run_words(command, arguments);
      EXPECT_EQ(outcome.status, 2) << command.front() << ": " << cause;
      EXPECT_EQ(outcome.output, "");
      EXPECT_THAT(outcome.errors, testing::HasSubstr(cause));
    }
  }
}

}  // namespace
}  // namespace utralab
