// Two programs whose link stands and does not work, or that wait for each other.
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include <csignal>

#include "tests/system/program.h"

namespace utralab {
namespace {

using testing::HasSubstr;

class TwoEnds : public testing::Test {
 protected:
  using Assignments = std::vector<std::string>;

  std::vector<std::string> words(const char* program, const Assignments& settings,
                                 const char* seconds = "0.7") const {
    std::vector<std::string> all{program,
                                 "--json",
                                 "--dashboard=off",
                                 "--seconds",
                                 seconds,
                                 "--set=sim.clock=lockstep",
                                 "--set=sim.nodes=2",
                                 "--set=sim.air=" + air};
    for (const std::string& setting : settings) all.push_back("--set=" + setting);
    return all;
  }

  /// The Node B's outcome, and the UE's.
  std::pair<Outcome, Outcome> run(const Assignments& of_nodeb, const Assignments& of_ue) const {
    Program nodeb(words("utralab-nodeb", of_nodeb));
    Outcome ue = Program(words("utralab-ue", of_ue)).wait();
    return {nodeb.wait(), std::move(ue)};
  }

  static std::vector<std::string> troubles_in(const Outcome& outcome) {
    std::vector<std::string> counters;
    const auto report = nlohmann::json::parse(outcome.output);
    for (const auto& trouble : report.at("troubles")) counters.push_back(trouble.at("counter"));
    return counters;
  }

  const std::string air = unique_air();
};

TEST_F(TwoEnds, BothSayThatTheirSettingsProbablyDiffer) {
  for (const char* setting : {"txdiv.scheme=sttd", "ue.category=10"}) {
    const auto [nodeb, ue] = run({setting}, {});
    for (const Outcome& end : {nodeb, ue}) {
      EXPECT_EQ(end.status, 0) << setting;
      EXPECT_THAT(troubles_in(end), testing::ElementsAre("undecoded_periods")) << setting;
      EXPECT_THAT(end.errors, HasSubstr("give both the same txdiv.scheme, ue.category"));
    }
  }
}

TEST_F(TwoEnds, ANodeBWhoseBlocksGetNoAnswerSaysSo) {
  EXPECT_THAT(troubles_in(run({}, {"hsdsch.variant=study"}).first),
              testing::ElementsAre("empty_periods"));
}

TEST_F(TwoEnds, WrongPayloadsAreToldAsTheyComeAndFailTheRun) {
  Program nodeb(words("utralab-nodeb", {"seed=2"}, "600"));
  Program ue(words("utralab-ue", {}, "600"));
  wait_until([&] { return ue.text_so_far().find("different seeds") != std::string::npos; });
  ue.press_ctrl_c();
  const Outcome outcome = ue.wait();
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(troubles_in(outcome), testing::ElementsAre("payload_errors"));
  EXPECT_THAT(outcome.errors, HasSubstr("wrong payloads were delivered"));
  nodeb.press_ctrl_c();
  EXPECT_EQ(nodeb.wait().status, 0);
}

TEST_F(TwoEnds, APoorResultAtAPoorSnrIsAMeasurement) {
  const Assignments too_fast{"channel.geometry_db=0", "hsdsch.fixed=mcs7"};
  const auto [nodeb, ue] = run(too_fast, too_fast);
  for (const Outcome& end : {nodeb, ue}) {
    EXPECT_EQ(end.status, 0);
    EXPECT_THAT(troubles_in(end), testing::ElementsAre("empty_periods"));
  }
}

TEST_F(TwoEnds, ASoundLinkHasNoTrouble) {
  for (const Assignments& both : {Assignments{"service=dch"},
                                  {"channel.geometry_db=-5"},
                                  {"channel.speed_kmh=120", "channel.geometry_db=25"},
                                  {"hsdsch.target_bler=0.5"}}) {
    const auto [nodeb, ue] = run(both, both);
    for (const Outcome& end : {nodeb, ue}) {
      EXPECT_THAT(troubles_in(end), testing::IsEmpty()) << both.front();
    }
  }
}

TEST_F(TwoEnds, InLockstepAnEndSaysWhatItWaitsFor) {
  Program nodeb(words("utralab-nodeb", {}, "600"));
  const auto has_said = [&](const std::string& text) {
    return nodeb.text_so_far().find(text) != std::string::npos;
  };
  wait_until([&] { return has_said("starts when 2 radios are on the air '" + air + "'"); });
  Program ue(words("utralab-ue", {}, "600"));
  ue.wait_for_console();
  kill(ue.pid(), SIGSTOP);
  wait_until([&] { return has_said("until the slowest radio"); });
  kill(ue.pid(), SIGCONT);
  for (Program* end : {&ue, &nodeb}) end->press_ctrl_c();
  EXPECT_EQ(ue.wait().status + nodeb.wait().status, 0);
}

}  // namespace
}  // namespace utralab
