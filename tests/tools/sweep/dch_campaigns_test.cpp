// The shipped campaigns of the DCH, against the tables of TR 25.869 and TS 25.101.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "tests/support/reference_data.h"
#include "tools/sweep/campaign/campaign_file.h"

namespace utralab {
namespace {

Campaign shipped_campaign(const std::string& name) {
  return read_campaign(UTRALAB_SOURCE_DIR "/tools/scenarios/" + name + ".toml");
}

const Campaign& papers_campaign() {
  static const Campaign campaign = shipped_campaign("tr25869");
  return campaign;
}

std::string values_of(const CampaignPoint& point, std::initializer_list<const char*> keys) {
  std::vector<std::string> values;
  for (const char* key : keys) values.push_back(point.settings.at(key));
  return fmt::format("{}", fmt::join(values, " "));
}

TEST(Tr25869Campaign, HasEveryResultOfThePaperInItsConditions) {
  REQUIRE_REFERENCE_DATA();
  std::vector<std::string> tabled;
  for (const TableRow& row : reference_table("tr25869_link_results")) {
    if (row.text("multipath_interference") == "coherent+noncoherent") continue;
    tabled.push_back(fmt::format("{} {} {} {} {}", row.text("scheme"), row.text("channel"),
                                 row.real("speed_kmh"), row.text("simulator") == "A" ? 11 : 10,
                                 row.real("tx_ec_ior_db")));
  }
  std::vector<std::string> drawn;
  for (const PointGroup& group : papers_campaign().groups) {
    EXPECT_GE(group.stop.seconds / 0.02, 10000);
    for (const CampaignPoint& point : group.points) {
      EXPECT_EQ(values_of(point, {"channel.geometry_db", "txdiv.delay_slots",
                                  "txdiv.feedback_error_rate", "dch.tpc_error_rate"}),
                "0 1 0.04 0.04");
      if (point.settings.at("txdiv.scheme") == "mode2-4") continue;
      drawn.push_back(fmt::format("{} {}",
                                  values_of(point, {"txdiv.scheme", "channel.model",
                                                    "channel.speed_kmh", "dch.slot_format"}),
                                  point.reference.value()));
    }
  }
  EXPECT_THAT(drawn, testing::UnorderedElementsAreArray(tabled));
}

TEST(Tr25869Campaign, AllowsOneDecibelEitherWayOnEachValueAndEachSlowFlatGain) {
  std::vector<double> references;
  int gains = 0;
  for (const PointGroup& group : papers_campaign().groups) {
    EXPECT_EQ(group.reference.value().rule, PassRule::within);
    EXPECT_EQ(group.reference.value().tolerance, 1);
    for (const CampaignPoint& point : group.points)
      references.push_back(point.reference.value_or(0));
    for (const Check& check : group.checks) {
      ++gains;
      EXPECT_EQ(check.rule, PassRule::within);
      EXPECT_EQ(check.tolerance, 1);
      EXPECT_NEAR(check.limit, references[check.point] - references[check.against.at(0)], 1e-9);
    }
  }
  EXPECT_EQ(gains, 5 * 2);
}

TEST(Tr25869Campaign, EachGroupOfAdditionsHasChecks) {
  for (const PointGroup& group : shipped_campaign("tr25869-additions").groups) {
    EXPECT_FALSE(group.checks.empty()) << group.name;
  }
}

TEST(Ts25101DchCampaign, HasTheRowsOfTheTables) {
  REQUIRE_REFERENCE_DATA();
  std::vector<std::string> tabled;
  const auto add = [&](const TableRow& row, bool verified) {
    const std::map<std::string, std::string> links{
        {"sttd_case1", "sttd case1"}, {"cl1_case1", "mode1 case1"}, {"cl2_case1", "mode2 case1"}};
    const std::string condition = row.text("condition");
    tabled.push_back(fmt::format(
        "{} {} {} false {} {}",
        links.contains(condition) ? links.at(condition) : "single " + condition,
        row.real("ior_ioc_db"), row.real("dpch_ec_ior_db"), row.real("bler"), verified));
  };
  for (const TableRow& row : reference_table("dch_requirements")) {
    if (row.text("condition") == "sttd_case1") add(row, true);
  }
  for (const TableRow& row : reference_table("unverified/dch_requirements_12k2")) add(row, false);

  std::vector<std::string> required;
  for (const PointGroup& group : shipped_campaign("ts25101-dch").groups) {
    const Reference reference = group.reference.value();
    EXPECT_EQ(reference.rule, PassRule::at_most);
    EXPECT_EQ(reference.tolerance, 0);
    for (const CampaignPoint& point : group.points) {
      required.push_back(
          fmt::format("{} {} {}",
                      values_of(point, {"txdiv.scheme", "channel.model", "channel.geometry_db",
                                        "dpch.ec_ior_db", "dch.power_control"}),
                      point.reference.value(), reference.verified));
    }
  }
  EXPECT_THAT(required, testing::UnorderedElementsAreArray(tabled));
}

}  // namespace
}  // namespace utralab
