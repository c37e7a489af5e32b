#include "tools/channel/channel_settings.h"

#include <gmock/gmock.h>

#include "common/base/error.h"
#include "tests/support/reference_data.h"
#include "tools/channel/fading/delay_profile.h"

namespace utralab {
namespace {

TEST(ChannelSettings, ParsesEveryKey) {
  const ChannelSettings settings = ChannelSettings::parse({{"channel.model", "veh-a"},
                                                           {"channel.speed_kmh", "30.5"},
                                                           {"channel.geometry_db", "-5"},
                                                           {"channel.correlation", "macro"},
                                                           {"channel.uplink", "false"},
                                                           {"channel.uplink_snr_db", "2"},
                                                           {"sim.ue_ppm", "+10"},
                                                           {"seed", "9223372036854775807"}});
  EXPECT_EQ(settings.model, "veh-a");
  EXPECT_EQ(settings.speed_kmh, 30.5);
  EXPECT_EQ(settings.geometry_db, -5);
  EXPECT_EQ(settings.correlation, AntennaCorrelation::macro);
  EXPECT_FALSE(settings.uplink);
  EXPECT_EQ(settings.uplink_snr_db, 2);
  EXPECT_EQ(settings.ue_ppm, 10);
  EXPECT_EQ(settings.seed, ~std::uint64_t{0} >> 1);
}

TEST(ChannelSettings, RefusalNamesTheKeyAndTheValidValues) {
  const std::string cases[][3] = {
      {"channel.model", "ped-c", "ped-a, ped-b"}, {"channel.speed_kmh", "-1", "0 to 500"},
      {"channel.speed_kmh", "3km", "0 to 500"},   {"channel.geometry_db", "nan", "-40 to 200"},
      {"channel.geometry_db", "", "-40 to 200"},  {"channel.uplink", "maybe", "false, true"},
      {"sim.ue_ppm", "21", "-20 to 20"},          {"seed", "-1", "whole number"},
      {"channel.sped", "3", "channel.speed_kmh"}};
  for (const auto& entry : cases) {
    EXPECT_THAT([&] { ChannelSettings().set(entry[0], entry[1]); },
                testing::ThrowsMessage<InputError>(
                    testing::AllOf(testing::HasSubstr(entry[0]), testing::HasSubstr(entry[2]))));
  }
}

TEST(DelayProfile, MatchesTheTables) {
  REQUIRE_REFERENCE_DATA();
  const std::map<std::string, std::string> itu_names{
      {"PA", "ped-a"}, {"PB", "ped-b"}, {"VA", "veh-a"}, {"VB", "veh-b"}};
  std::map<std::string, std::vector<TableRow>> models;
  for (const TableRow& row : reference_table("itu_profiles")) {
    models[itu_names.at(row.text("profile"))].push_back(row);
  }
  for (const TableRow& row : reference_table("unverified/propagation_cases")) {
    const std::string name = "case" + row.text("case");
    models[name].push_back(row);
    EXPECT_EQ(delay_profile(name).default_speed_kmh, row.real("speed_kmh"));
  }
  EXPECT_EQ(models.size(), 10);
  for (const auto& [name, rows] : models) {
    const std::span<const ProfilePath> paths = delay_profile(name).paths;
    ASSERT_EQ(paths.size(), rows.size()) << name;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      EXPECT_EQ(paths[i].delay_ns, rows[i].real("delay_ns")) << name;
      EXPECT_EQ(paths[i].power_db, rows[i].real("power_db")) << name;
    }
  }
}

}  // namespace
}  // namespace utralab
