// Settings that have no effect, or are likely a mistake, as each command tells of them.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <sstream>

#include "tests/system/program.h"

namespace utralab {
namespace {

using Words = std::vector<std::string>;

Words words_in(const std::string& text) {
  std::istringstream stream(text);
  return {std::istream_iterator<std::string>(stream), {}};
}

/// `settings` are assignments between spaces.
Outcome run_with_settings(const std::string& command, const std::string& settings) {
  Words words = words_in(command);
  for (const std::string& setting : words_in(settings)) words.push_back("--set=" + setting);
  return Program(words).wait();
}

Words warnings_of(const std::string& command, const std::string& settings) {
  const Outcome outcome = run_with_settings(command, settings);
  EXPECT_EQ(outcome.status, 0) << outcome.errors;
  std::istringstream lines(outcome.errors);
  Words warnings;
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("warning: ")) warnings.push_back(line.substr(9));
  }
  return warnings;
}

auto are_warnings(const auto&... parts) {
  return testing::UnorderedElementsAre(testing::HasSubstr(parts)...);
}

const std::string kBriefLink = "utralab link --seconds=0.01";
const std::string kBriefDemo = "utralab demo --seconds=0.01 --set=sim.clock=lockstep";

TEST(Warnings, NameEachSettingWithoutEffectAndWhatItNeeds) {
  EXPECT_THAT(
      warnings_of(kBriefLink,
                  "ue.mpic_stages=4 dch.slot_format=10 dch.target_bler=0.1 "
                  "system.fcs=true channel.geometry_db=3"),
      are_warnings("ue.mpic_stages has no effect; that needs ue.receiver=mpic",
                   "dch.slot_format, dch.target_bler have no effect; that needs service=dch",
                   "system.fcs has no effect in utralab link"));
  EXPECT_THAT(warnings_of(kBriefLink, "ue.mpic_stages=2 ue.receiver=mpic"), testing::IsEmpty());
  // The scheme follows from the antennas here.
  EXPECT_THAT(warnings_of(kBriefLink, "cell.antennas=1 txdiv.feedback_error_rate=0.1"),
              are_warnings("that needs a closed-loop txdiv.scheme"));
  EXPECT_THAT(
      warnings_of("utralab system --seconds=0.01",
                  "system.settle_seconds=0 sim.ue_ppm=1 system.round_trip_ms=9"),
      are_warnings("sim.ue_ppm has no effect in utralab system", "needs system.traffic=web-tcp"));
  EXPECT_THAT(
      warnings_of("utralab channel --drops=1", "channel.geometry_db=1 channel.ue_spacing=1"),
      are_warnings("channel.geometry_db has no effect in utralab channel",
                   "needs an scm channel.model"));
}

TEST(Warnings, ComeOnceFromTheDemoAndOnceFromAnEnd) {
  const std::string settings =
      "ue.mpic_stages=2 radio.args=clock=external radio.downlink_hz=942.4e6";
  const auto all_three =
      are_warnings("ue.mpic_stages has no effect",
                   "'clock' in radio.args has no effect; did you mean radio.clock_source?",
                   "uplink stays at its default of 1950 MHz; band VIII pairs it with 897.4 MHz");
  EXPECT_THAT(warnings_of(kBriefDemo, settings + " cell.ues=2"), all_three);
  EXPECT_THAT(warnings_of("utralab-nodeb --seconds=0.01 --set=sim.clock=lockstep",
                          settings + " sim.air=" + unique_air()),
              all_three);
}

TEST(Warnings, OfValuesThatAreLikelyAMistake) {
  const ScratchFolder folder;
  const std::pair<std::string, const char*> cases[] = {
      {"radio.uplink_uarfcn=4132", "band V pairs it with 871.4 MHz (radio.downlink_hz=871.4e6)"},
      {"radio.downlink_hz=2150e6", "band I pairs it with 1960 MHz"},
      {"radio.downlink_hz=2450e6", "in no FDD band, so set radio.uplink_hz too"},
      {"cell.pilot_gain=0.1", "below a gain of 0.5"},
      {"sim.ue_ppm=-15", "beyond the 12.1 ppm"},
      {"channel.profile=" + folder.write("t.csv", "0,0\n3e-7,-1").string(), "not ns"}};
  for (const auto& [settings, warning] : cases) {
    EXPECT_THAT(warnings_of(kBriefLink, settings), are_warnings(warning));
  }
  for (const char* sound : {"radio.downlink_hz=2140e6", "radio.downlink_uarfcn=3012",
                            "radio.downlink_hz=942.4e6 radio.uplink_hz=1950e6",
                            "radio.downlink_hz=2e9 link.uplink=ideal"}) {
    EXPECT_THAT(warnings_of(kBriefLink, sound), testing::IsEmpty()) << sound;
  }
  EXPECT_THAT(
      warnings_of(kBriefDemo, "radio.profile=x310 radio.args=serial=1,master_clock_rate=184.32e6"),
      are_warnings("'serial' in radio.args has no effect on the simulated radio"));
}

TEST(Warnings, AStoredResultGivesOnlyThoseOfItsChangedDefaults) {
  const ScratchFolder folder;
  const auto stored = [&](const std::string& command, const std::string& settings) {
    return " --config=" +
           folder.write("r.json", run_with_settings(command + " --json", settings).output).string();
  };
  EXPECT_THAT(
      warnings_of(kBriefLink + stored(kBriefLink, "cell.antennas=1 channel.model=static"), ""),
      testing::IsEmpty());
  EXPECT_THAT(warnings_of(kBriefDemo + stored(kBriefDemo, "service=dch"), ""), testing::IsEmpty());
  EXPECT_THAT(warnings_of("utralab channel --drops=1" + stored(kBriefLink, "ue.category=6"), ""),
              are_warnings("ue.category has no effect"));
}

TEST(Warnings, ACampaignNamesWhatHasNoEffectAtAnyPoint) {
  const ScratchFolder folder;
  const std::string file = folder.write("c.toml",
                                        "settings = { ue.mpic_stages = 2, dch.slot_format = 10 "
                                        "}\naxes.ue.receiver = ['rake', 'mpic']");
  EXPECT_THAT(warnings_of(fmt::format("utralab sweep {} --smoke --out={}", file,
                                      (folder.path() / "out").string()),
                          "system.fcs=true"),
              are_warnings("dch.slot_format has no effect", "system.fcs has no effect"));
}

}  // namespace
}  // namespace utralab
