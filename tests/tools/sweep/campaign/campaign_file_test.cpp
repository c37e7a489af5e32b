#include "tests/support/refusal.h"
#include "tests/tools/sweep/campaign_text.h"

namespace utralab {
namespace {

constexpr const char* kTwoGroups = R"(
settings = { cell.antennas = 1, channel.model = "flat" }
stop.seconds = 8
[[group]]
name = "a"
columns = ["channel.speed_kmh", "reference"]
rows = [[3, 1.5], [30, ""]]
reference = { figure = "goodput_mbps", source = "s", verified = True }
[group.axes]
ue.receiver = ["rake", "MMSE"]
channel.geometry_db = [0, 5.0]
[[group]]
name = "b"
stop.errors = 5
[[group.point]]
channel.model = "veh-a"
)";

std::vector<std::string> settings_along(const PointGroup& group, const std::string& key) {
  std::vector<std::string> values;
  values.reserve(group.points.size());
  for (const CampaignPoint& point : group.points) values.push_back(point.settings.at(key));
  return values;
}

TEST(CampaignFile, CrossesRowsWithAxesInTheOrderWritten) {
  const Campaign campaign = campaign_from(kTwoGroups);
  const PointGroup& a = campaign.groups.at(0);
  EXPECT_THAT(settings_along(a, "channel.geometry_db"),
              testing::ElementsAre("0", "5", "0", "5", "0", "5", "0", "5"));
  EXPECT_EQ(a.points[2].settings.at("ue.receiver"), "mmse");
  EXPECT_EQ(a.points[3].reference, 1.5);
  EXPECT_EQ(a.points[4].reference, std::nullopt);
  EXPECT_EQ(a.plots.at(0).x, "channel.geometry_db");
  const PointGroup& b = campaign.groups.at(1);
  EXPECT_EQ(b.points.at(0).settings,
            (GivenSettings{{"cell.antennas", "1"}, {"channel.model", "veh-a"}}));
  EXPECT_EQ(b.stop.seconds, 8);
  EXPECT_EQ(b.stop.errors, 5);
}

TEST(CampaignFile, TakesWhatWindowsEditorsSave) {
  const Campaign campaign =
      campaign_from("\xEF\xBB\xBFTitle = 'x'\r\n[Axes]\r\nChannel.Uplink = [TRUE, False]");
  EXPECT_THAT(settings_along(campaign.groups.at(0), "channel.uplink"),
              testing::ElementsAre("true", "false"));
}

TEST(CampaignFile, OverridesWinAndCollapseAnAxis) {
  const Campaign campaign = campaign_from(kTwoGroups, {{{"channel.geometry_db", "7"}}, 1});
  const PointGroup& a = campaign.groups.at(0);
  EXPECT_THAT(settings_along(a, "channel.geometry_db"), testing::ElementsAre("7", "7", "7", "7"));
  EXPECT_EQ(a.stop.measured_run_seconds(), 0.25);
  EXPECT_EQ(a.stop.max_runs(), 4);
}

TEST(CampaignFile, FiltersKeepThePointsNumbers) {
  const Campaign whole = campaign_from(kTwoGroups);
  const auto numbers = [&](const std::vector<std::string>& filters) {
    std::vector<int> found;
    const Campaign selected = select_points(whole, filters);
    for (const PointGroup& group : selected.groups) {
      for (const CampaignPoint& point : group.points) found.push_back(point.number);
    }
    return found;
  };
  EXPECT_THAT(numbers({"b"}), testing::ElementsAre(8));
  EXPECT_THAT(numbers({"ue.receiver=mmse", "channel.geometry_db=5.0", "channel.geometry_db=15"}),
              testing::ElementsAre(3, 7, 8));
  EXPECT_REFUSAL(numbers({"c"}), "The groups are a, b");
  EXPECT_REFUSAL(numbers({"b", "ue.receiver=rake"}), "leaves no point");
}

TEST(CampaignFile, RefusalsNameTheLineAndTheKey) {
  std::string hundred_and_one = "[0";
  for (int i = 1; i <= 100; ++i) hundred_and_one += "," + std::to_string(i);
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "c.toml:1: the campaign is empty"},
      {"\ntitle = x", "c.toml:2: not valid TOML"},
      {"\n[axis]", "c.toml:2: unknown key 'axis'; did you mean axes?"},
      {"[settings]\nchanel.model = 'flat'", "c.toml:2: unknown setting 'chanel.model'"},
      {"[settings]\nseed = [1, 2]", "c.toml:2: 'seed' must be one number"},
      {"[axes]\nchannel.geometry_db = [0,\n900]", "c.toml:3: channel.geometry_db cannot be '900'"},
      {"[axes]\nseed = []", "c.toml:2: 'seed' must be a list that is not empty"},
      {"axes.seed = [1]\npoint.seed = 2", "c.toml:1: 'seed' is an axis"},
      {"[stop]\nseconds = nan", "c.toml:2: seconds cannot be"},
      {"[stop]\ncount = 'mean_cqi'", "first_tx_bler or hsscch_miss"},
      {"columns = ['seed']\nrows = [[1],\n[2, 3]]", "c.toml:3: each of the rows"},
      {"[[group]]\nname = 'a'\n[[group]]\nname = 'a'", "c.toml:4: each group needs a name"},
      {"point.reference = 1", "no reference table"},
      {"point.reference = 1\n[reference]\nfigure = 'mean_cqi'",
       ":2: reference needs the key 'source'"},
      {"axes.seed = [1]\n[[plot]]\nx = 'seed'\ny = 'speed'", "c.toml:4: y cannot be 'speed'"},
      {"settings.txdiv.scheme = 'mode1'\naxes.cell.antennas = [2, 1]",
       "at the point cell.antennas=1: txdiv.scheme=mode1 needs 2 antennas"},
      {"axes.seed = " + hundred_and_one + "]\naxes.channel.speed_kmh = " + hundred_and_one + "]",
       "c.toml:2: a campaign has at most 10000 points"},
  };
  for (const auto& refused : cases) EXPECT_REFUSAL(campaign_from(refused.first), refused.second);
}

}  // namespace
}  // namespace utralab
