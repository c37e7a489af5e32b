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
       "\xEF\xBB\xBF# Measured\r\nTap;\"Power_dB\";delay_ns\r\n1; 0;0\r\n\r\n2;-3;130.5\r\n"}};
  for (const auto& [name, text] : files) {
    const ChannelSettings settings =
        ChannelSettings::parse({{"channel.profile", folder.write(name, text).string()}});
    ASSERT_EQ(settings.own_profile.size(), 2U) << name;
    EXPECT_EQ(settings.own_profile[1].power_db, -3) << name;
    EXPECT_DOUBLE_EQ(make_fading_model(settings, {})->delays_s()[1], 130.5e-9) << name;
  }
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
      {"a.csv", "0 0", "expected 2 cells"},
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
