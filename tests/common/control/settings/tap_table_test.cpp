// The units of a tap table. tests/tools/channel has the ways in which its cells may be written.
#include "common/control/settings/tap_table.h"

#include <gmock/gmock.h>

#include "tests/support/reference_data.h"
#include "tests/support/refusal.h"
#include "tests/support/scratch_folder.h"

namespace utralab {
namespace {

TapTable tap_table_of(const std::string& text, const std::string& name = "t.csv") {
  const ScratchFolder folder;
  return read_tap_table(folder.write(name, text));
}

TEST(TapTable, EachHeaderGivesTheSameTapsAndNoDoubt) {
  for (const char* text : {
           "Excess tap delay [ns],Relative power [dB]\n0,0\n781.25,-20",
           "PathDelays,AveragePathGains\n0,0\n7.8125e-07,-20",
           "delay_s,gain_db\n0,0\n7.8125e-7,-20",
           "Delays (s);Gains (dB)\n0;0\n7,8125E-07;-20",
           "DELAYNS,POWERDB\n0,0\n781.25,-20",
           "tau [ms]\tPDP [dBm]\n0\t0\n0.00078125\t-20",
           "Tap,Delay,Power,K-factor\n,ns,dB,dB\n1,0,0,\n2,781.25,-20,",
           "Power;Delay\n[dB];[\u00B5s]\n0;0\n-20;0,78125",
           "delay_ns,power_db\nns,dB\n0,0\n781.25,-20",
           "ns,dB\n0,0\n781.25,-20",
           "Power delay profile\nDelay (chips),Path loss (dB)\n0,0\n3,20",
           "delay_ns,power_linear\n0,1\n781.25,0.01",
           "Time delay in nsec,Amplitude (linear)\n0,1\n781.25,0.1",
           "Relative delay (ns) Average power (dB)\n0 0\n781.25 -20",
           "# delay_us gain_db\n0,0\n0.78125,-20",
           "Mean power 3 dB, delay 5 ns\n# us, dB\ndelay_ns,power_db\n0,0\n781.25,-20\n#s,dB",
           "Delay N S,Power [D B]\n0,0\n781.25,-20",
           "# power delay\n0 0\n781.25 -20",
           "delay_chips,delay_ns,gain_db,power_db\n9,0,9,0\n9,781.25,9,-20",
           "delay_ns,power_db,path\n0,0,NLOS\n781.25,-20,no line of sight",
       }) {
    SCOPED_TRACE(text);
    const TapTable table = tap_table_of(text);
    ASSERT_EQ(table.taps.size(), 2U);
    EXPECT_NEAR(table.taps[1].delay_ns, 781.25, 1e-9);
    EXPECT_NEAR(table.taps[1].power_db - table.taps[0].power_db, -20, 1e-9);
    EXPECT_THAT(table.doubts, testing::IsEmpty());
  }
}

TEST(TapTable, DoubtsWhatMayMeanSomethingElse) {
  const std::pair<const char*, const char*> cases[] = {
      {"0,0\n3.1e-7,-1", "all 2 delays lie within 3.1e-07 ns"},
      {"0,0\n20,-16", "if their unit is not ns"},
      {"delay_ns,power_db\n0,0\n0.31,-1", "if their unit is not ns"},
      {"0,1\n310,0.794", "all powers lie between 0 and 1"},
      {"0,70\n310,30", "add up to 100"},
      {"Delay,Power\n0,0\n310,-1", "they are taken as ns"},
      {"delay_ns,power_db,type\n0,0,Rayleigh\n310,-1,Rician",
       "t.csv:3: this path has a line of sight"},
      {"delay_ns,power_db,K factor (dB)\n0,0,13.3\n310,-1,",
       "t.csv:2: this path has a line of sight"},
      {"delay_ns,power_db,Doppler\n0,0,Flat\n310,-1,Flat", "the fading 'Flat'"},
      {"# gain_db, delay_ns\n0,0\n310,-1", "a comment names columns that do not fit"}};
  for (const auto& [text, doubt] : cases) {
    EXPECT_THAT(tap_table_of(text).doubts, testing::ElementsAre(testing::HasSubstr(doubt)));
  }
  EXPECT_THAT(tap_table_of("delay_ns = [0, 0.31]\npower_db = [1, 0.5]", "t.toml").doubts,
              testing::SizeIs(2));
  for (const char* sound :
       {"0,0", "0,0\n260,0", "0,0\n110,-9.7", "delay_ns,power_db\n0,0\n20,-3"}) {
    EXPECT_THAT(tap_table_of(sound).doubts, testing::IsEmpty()) << sound;
  }
}

TEST(TapTable, RefusesAHeaderThatCouldBeReadInTwoWays) {
  EXPECT_REFUSAL(tap_table_of("Normalized delay,Power in dB\n0,0\n0.38,-3"),
                 "gives the delays no unit");
  EXPECT_REFUSAL(tap_table_of("delay_ns,power\n0,1\n310,0.5"), "gives the powers no unit");
  EXPECT_REFUSAL(tap_table_of("delay_ns,gain_linear\n0,1\n310,0.5"), "the header must name");
  EXPECT_REFUSAL(tap_table_of("delay_ns,power_db\nus,dB\n0,0"), "t.csv:2: delay_ns is 'us'");
  EXPECT_REFUSAL(tap_table_of("delay_ns,Delay (ns),power_db\n0,0,0"), "the same name");
}

TEST(TapTable, TheFilesThatUsersBrought) {
  REQUIRE_REFERENCE_DATA();
  const auto read = [](const std::string& name) {
    return read_tap_table(reference_path("inputs/taps-" + name + ".csv"));
  };
  for (const char* name : {"excess-delay", "matlab"}) {
    const TapTable table = read(name);
    EXPECT_NEAR(table.taps.back().delay_ns, 2510, 1e-6);
    EXPECT_EQ(table.taps.back().power_db, -20);
    EXPECT_THAT(table.doubts, testing::IsEmpty());
  }
  for (const auto& [name, doubt] : {std::pair{"seconds", "not ns"},
                                    {"microseconds", "not ns"},
                                    {"linear", "linear"},
                                    {"los", "becomes Rayleigh"}}) {
    EXPECT_THAT(read(name).doubts, testing::ElementsAre(testing::HasSubstr(doubt)));
  }
}

}  // namespace
}  // namespace utralab
