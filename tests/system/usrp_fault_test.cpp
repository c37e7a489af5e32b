// The real programs on a simulated radio that poses as a USRP, with that device's own faults.
#include <fmt/core.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "tests/system/program.h"

namespace utralab {
namespace {

using nlohmann::json;
using testing::HasSubstr;

Outcome run_in_lockstep(std::vector<std::string> words, const std::vector<std::string>& settings) {
  words.insert(words.begin(), "utralab");
  words.insert(words.end(), {"--json", "--set=sim.clock=lockstep"});
  for (const std::string& setting : settings) words.push_back("--set=" + setting);
  return Program(words).wait();
}

json report_in_lockstep(const std::vector<std::string>& words,
                        const std::vector<std::string>& settings) {
  const Outcome outcome = run_in_lockstep(words, settings);
  EXPECT_EQ(outcome.status, 0) << outcome.errors;
  return json::parse(outcome.output);
}

struct UsrpFault {
  const char* profile;
  const char* faults;
  const char* end;
  const char* counter;
  int count;
  double outage_ms;
};

void PrintTo(const UsrpFault& fault, std::ostream* stream) {
  *stream << fault.profile << "_" << fault.end << "_" << fault.counter << "_" << fault.outage_ms;
}

class OneUsrpFault : public testing::TestWithParam<UsrpFault> {};

INSTANTIATE_TEST_SUITE_P(
    Each, OneUsrpFault,
    testing::Values(UsrpFault{"n310", "stall@nodeb:0.2+0.03", "nodeb", "underflows", 1, 30},
                    UsrpFault{"n310", "stall@nodeb:0.2+0.4", "nodeb", "overflows", 1, 400},
                    UsrpFault{"n310", "lost-packet@nodeb:0.2", "nodeb", "lost_packets", 1, 0},
                    UsrpFault{"n310", "lost-rx-packet@ue:0.2", "ue", "lost_packets", 1, 0},
                    UsrpFault{"n310", "rx-hang@nodeb:0.2", "nodeb", "rx_restarts", 1, 0},
                    UsrpFault{"n310", "rx-hang@ue:0.2+0.45", "ue", "rx_restarts", 4, 450},
                    UsrpFault{"n310", "slow-start@ue:0", "ue", "rx_restarts", 1, 0},
                    UsrpFault{"b210", "lost-packet@ue:0.2", "ue", "lost_packets", 1, 0},
                    UsrpFault{"b210", "tx-hang@nodeb:0.2", "nodeb", "tx_restarts", 1, 0}));

TEST_P(OneUsrpFault, IsNamedAndTheLinkIsAsGoodAsBefore) {
  const UsrpFault fault = GetParam();
  const double seconds = 0.75 + fault.outage_ms / 1000;
  const Outcome outcome =
      run_in_lockstep({"demo", fmt::format("--seconds={}", seconds)},
                      {std::string("radio.profile=") + fault.profile, "channel.model=static",
                       "channel.geometry_db=30", std::string("sim.faults=") + fault.faults});
  ASSERT_EQ(outcome.status, 0) << outcome.errors;
  const json report = json::parse(outcome.output);
  EXPECT_EQ(report.at("payload_errors"), 0);
  EXPECT_LT(report.at("longest_data_gap_ms").get<double>(), fault.outage_ms + 200);
  EXPECT_EQ(report.at(fault.end).at(fault.counter), fault.count);
  for (const json& trouble : report.at(fault.end).at("troubles")) {
    EXPECT_THAT(outcome.errors, HasSubstr(trouble.at("meaning")));
  }
  EXPECT_THAT(outcome.errors, testing::Not(HasSubstr("LL")));
  // The top rate, which an antenna that stayed early would not allow.
  const double gap_s = report.at("longest_data_gap_ms").get<double>() / 1000;
  EXPECT_GT(report.at("goodput_mbps").get<double>(), 17 * (1 - gap_s / (seconds - 0.1)));
}

TEST(UsrpFaults, ReceptionMayRestartAtEveryTickOfTheMasterClock) {
  for (const auto& [profile, ticks] : {std::pair{"b210", 4}, {"n310", 16}}) {
    std::string faults = "sim.faults=";
    for (int n = 0; n < ticks; ++n) faults += fmt::format("overflow@{}+0.01;", 0.2 + 0.06 * n);
    const json report =
        report_in_lockstep({"demo", fmt::format("--seconds={}", 0.3 + 0.06 * ticks)},
                           {std::string("radio.profile=") + profile, "sim.restart_tick=0", faults});
    for (const char* end : {"nodeb", "ue"}) EXPECT_EQ(report.at(end).at("overflows"), ticks);
    EXPECT_EQ(report.at("payload_errors"), 0);
    EXPECT_EQ(report.at("sync_losses"), 0);
    EXPECT_LT(report.at("longest_data_gap_ms").get<double>(), 50);
  }
}

TEST(UsrpFaults, AB210StartsWithNoTroubleEvenBesideABlocker) {
  const json report =
      report_in_lockstep({"demo", "--seconds=0.3"}, {"radio.profile=b210", "sim.blocker_db=30"});
  for (const char* end : {"nodeb", "ue"}) EXPECT_EQ(report.at(end).at("troubles"), json::array());
  EXPECT_GT(report.at("goodput_mbps").get<double>(), 8);
}

TEST(UsrpFaults, AFailedTuneAndAWrongRateAreRefused) {
  for (const auto& [fault, words] :
       {std::pair{"failed-tune", "did not lock"}, {"wrong-rate", "but not at 7.68"}}) {
    const Outcome outcome = run_in_lockstep(
        {"demo", "--seconds=0.1"}, {"radio.profile=x310", fmt::format("sim.faults={}@0", fault)});
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.errors, HasSubstr(words));
  }
}

TEST(HostTransport, TheLeadMustCoverTheRoundTrip) {
  const auto late_slots = [](const std::vector<std::string>& settings) {
    return report_in_lockstep({"demo", "--seconds=0.2"}, settings).at("late_slots").get<int>();
  };
  EXPECT_EQ(late_slots({"sim.host_delay_us=200"}), 0);
  EXPECT_GT(late_slots({"sim.host_delay_us=700"}), 295);
  const std::vector<std::string> jittery{"sim.host_delay_us=400", "sim.host_jitter_us=100"};
  const int some = late_slots(jittery);
  EXPECT_GT(some, 10);
  EXPECT_LT(some, 290);
  EXPECT_EQ(late_slots(jittery), some);
}

TEST(HostTransport, IsAPartOfEachLoopAndSetsTheLeastLead) {
  const json loops = report_in_lockstep({"latency", "--seconds=0.3"}, {"radio.profile=b210"});
  EXPECT_EQ(loops.at("ue").at("tx_lead_us"), 2000);
  for (const json& loop : loops.at("loops")) {
    EXPECT_EQ(loop.at("split").at("transport").at("mean_us"), 2 * 1200);
  }
  const auto least_lead_us = [](const std::vector<std::string>& settings) {
    return report_in_lockstep({"latency", "--find-lead", "--seconds=0.2"}, settings)
        .at("least_lead_us");
  };
  EXPECT_EQ(least_lead_us({"radio.profile=x310"}), 500);
  EXPECT_EQ(least_lead_us({"radio.profile=b210"}), 1666);
}

TEST(HostTransport, CheckMeasuresTheRoundTrip) {
  const auto check = [](int delay_us) {
    return json::parse(
        run_in_lockstep({"check", "--pose"}, {"radio.profile=n310", "sim.host_jitter_us=0",
                                              fmt::format("sim.host_delay_us={}", delay_us)})
            .output);
  };
  EXPECT_NEAR(check(150).at("round_trip_us").get<double>(), 300, 8);
  const json slow = check(600);
  EXPECT_NEAR(slow.at("round_trip_us").get<double>(), 1200, 8);
  EXPECT_FALSE(slow.at("ok"));
}

}  // namespace
}  // namespace utralab
