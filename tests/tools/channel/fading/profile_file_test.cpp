#include "tools/channel/fading/profile_file.h"

#include <gtest/gtest.h>

#include "tests/support/refusal.h"
#include "tests/support/scratch_folder.h"
#include "tools/channel/fading/fading_model.h"

namespace utralab {
namespace {

TEST(ProfileFile, ReadsEachForm) {
  const ScratchFolder folder;
  const std::pair<const char*, const char*> files[] = {
      {"a.toml", "delay_ns = [0, 130.5]\npower_db = [0.0, -3]\n"},
      {"b.csv", "130.5,-3\n0,0"},
      {"c.csv",
       "\xEF\xBB\xBF# Measured\r\nTap;\"Power_dB\";delay_ns\r\n1; 0;0\r\n\r\n2;-3;130.5\r\n"},
      {"d.TOML", "Delay_NS = [0, 0.1305k]\r\nPower_dB = [0, \u22123]"},
      {"e.csv", "Campus, north; run 2\n;;\ndelay_ns;power_db;\n0;0;\n;;\n130,5;-3,0;\n"},
      {"f.csv", "sep=;\n#;Relative Delay (\u00B5s);Mean power [dB]\n1;0;0\n2;0,1305;-3\n"},
      {"g.csv", "\"delay_ns\",\"power_db\",note\n0,0,\"near, strong\"\n\"130,5\",-3\n"},
      {"h.txt", "# power_db delay_ns\n0.0e+00  0.0e+00\n-3.0e+00  1.305e+02 # Far\n"},
      {"j.txt", "# Delay (\xB5s)  Power (dB)\n0 0\n0.1305 -3\n"},
      {"k.csv", "# Power delay profile, in ns\n0,0\n130.5,-3\n"},
      {"i.tsv", "Delay ns\tPower dB\n0\t0\n130.5\t\u22123\n"}};
  for (const auto& [name, text] : files) {
    const ChannelSettings settings =
        ChannelSettings::parse({{"channel.profile", folder.write(name, text).string()}});
    ASSERT_EQ(settings.own_profile.size(), 2U) << name;
    EXPECT_EQ(settings.own_profile[1].power_db, -3) << name;
    EXPECT_DOUBLE_EQ(make_fading_model(settings, {})->delays_s()[1], 130.5e-9) << name;
  }
}

TEST(ProfileFile, OtherNumbersTellThousandsFromDecimals) {
  const ScratchFolder folder;
  const auto last_delay_ns = [&](const char* text) {
    return read_profile_file(folder.write("a.csv", text)).back().delay_ns;
  };
  EXPECT_EQ(last_delay_ns("0;-0,5\n1.090;-3"), 1090);
  EXPECT_EQ(last_delay_ns("0;0\n1\u00A0090;-3\n#2000;-9"), 1090);
  EXPECT_EQ(last_delay_ns("0;0\n1.090,5;-3"), 1090.5);
  EXPECT_EQ(last_delay_ns("0;-0,5\n1,090;-3"), 1.09);
  EXPECT_EQ(last_delay_ns("0,-0.5\n\"1,090\",-3"), 1090);
  EXPECT_EQ(last_delay_ns("0,0\n1.090,-3"), 1.09);
}

TEST(ProfileFile, RefusalNamesThePlaceAndTheCause) {
  const ScratchFolder folder;
  std::string too_many;
  for (int path = 0; path <= kMaxProfilePaths; ++path) too_many += "0,0\n";
  const std::string files[][3] = {
      {"a.csv", "", "has 0 paths"},
      {"a.csv", too_many, "1 to 64"},
      {"a.csv", "0,0\n-5,0", "a.csv:2: delay_ns"},
      {"a.csv", "100001,0", "0 to 100000"},
      {"a.csv", "0,inf", "a.csv:1: power_db"},
      {"a.csv", "0,0\n#N/A,-3", "a.csv:2: delay_ns is '#N/A'"},
      {"a.csv", "# delay_us, strength\n0,0", "a.csv:1: the comment speaks of 'us'"},
      {"a.csv", "# Campus\n# delay_ns, gain_linear\n0,1", "a.csv:2: the comment speaks of"},
      {"a.csv", "# Delays in \u00B5s.\n0,0", "the comment speaks of 'us'"},
      {"a.csv", "# time=ms\n0,0", "the comment speaks of 'ms'"},
      {"a.csv", "0", "expected 2 cells"},
      {"a.csv", "0,0\n130,5,-3", "part the cells with semicolons"},
      {"a.csv", "0;0\n1.090;-3", "a.csv:2: '1.090' may have a decimal mark or a thousands"},
      {"a.csv", "0;0,5\n1;-3.5", "a.csv:2: '-3.5' has another decimal mark"},
      {"a.csv", "Title\ndelay_samples,power_db\n0,0", "a.csv:2: the header must name delay_ns"},
      {"a.csv", "0,0\ndelay_ns,power_db\n9,0", "a.csv:2: the header stands below a path"},
      {"a.csv", "delay_ns,power_db\n0,0\n,-3", "a.csv:3: delay_ns"},
      {"a.toml", "delay_ns = [0]\npower_bd = [0]", "did you mean power_db?"},
      {"a.toml", "delay_ns = [0", "not valid TOML"},
      {"a.toml", "delay_ns = [0]\npower_db = []", "equal length"},
      {"a.toml", "delay_ns = [0]\npower_db = ['x']", "path 1: power_db"}};
  for (const auto& file : files) {
    EXPECT_REFUSAL(read_profile_file(folder.write(file[0], file[1])), file[2]);
  }
  EXPECT_REFUSAL(read_profile_file(folder.path() / "none.csv"), "cannot read");
}

}  // namespace
}  // namespace utralab
