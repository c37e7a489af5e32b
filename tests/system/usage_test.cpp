// Help, and the refusal of bad input.
#include <gmock/gmock.h>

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

TEST(Usage, EveryCommandHasHelpWithAnExampleAndAVersion) {
  std::vector<Words> commands = radio_commands();
  commands.insert(commands.end(), {{"utralab"}, {"utralab", "settings"}});
  for (const Words& command : commands) {
    const Outcome help = run_words(command, {"--help"});
    EXPECT_EQ(help.status, 0);
    EXPECT_THAT(help.output, testing::HasSubstr("Example:\n  " + command.front()));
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
