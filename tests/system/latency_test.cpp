// utralab latency, on the real programs in lockstep.
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "tests/system/program.h"

namespace utralab {
namespace {

constexpr double kUsPerSlot = 2000.0 / 3;

nlohmann::json latency_of(std::vector<std::string> words) {
  words.insert(words.begin(), {"utralab", "latency", "--json"});
  const Outcome outcome = Program(words).wait();
  EXPECT_EQ(outcome.status, 0) << outcome.errors;
  return nlohmann::json::parse(outcome.output);
}

nlohmann::json latency_with_delay(int slots) {
  return latency_of({"--seconds=1", "--set=sim.clock=lockstep",
                     "--set=txdiv.delay_slots=" + std::to_string(slots)});
}

TEST(Latency, EachSlotOfDelayAddsASlotToTheWeightLoopAlone) {
  const nlohmann::json first = latency_with_delay(1);
  for (const int more : {1, 4}) {
    const nlohmann::json later = latency_with_delay(1 + more);
    const auto growth = [&](const std::string& path) {
      const nlohmann::json::json_pointer figure(path);
      return later[figure].get<double>() - first[figure].get<double>();
    };
    EXPECT_NEAR(growth("/loops/weights/p50_us"), more * kUsPerSlot, 0.2);
    EXPECT_NEAR(growth("/step_response_us"), more * kUsPerSlot, kUsPerSlot / 5);
    for (const std::string loop : {"power", "cqi", "harq"}) {
      EXPECT_EQ(growth("/loops/" + loop + "/p50_us"), 0) << loop;
    }
  }
  for (const auto& loop : first["loops"]) {
    EXPECT_GT(loop["count"], 350);
    EXPECT_EQ(loop["missed"], 0);
    EXPECT_GT(loop["split"]["computing"]["p50_us"], 0);
  }
  // TS 25.211 7.7: the ACK ends 11.5 slots after its block starts, and an HS-SCCH leads by two.
  EXPECT_EQ(first["loops"]["harq"]["p50_us"], 15 * kUsPerSlot);
  EXPECT_GT(first["step_response_us"], first["loops"]["weights"]["p50_us"]);
}

TEST(Latency, ItJoinsTheTracesOfEndsRunByHand) {
  const ScratchFolder folder;
  const std::string air = unique_air();
  const auto end = [&](const std::string& name) {
    return std::vector<std::string>{"utralab-" + name,
                                    "--seconds=0.5",
                                    "--set=sim.air=" + air,
                                    "--set=sim.clock=lockstep",
                                    "--set=sim.nodes=2",
                                    "--set=txdiv.scheme=sttd",
                                    "--trace",
                                    folder.path() / name};
  };
  Program nodeb(end("nodeb"));
  ASSERT_EQ(Program(end("ue")).wait().status, 0);
  ASSERT_EQ(nodeb.wait().status, 0);

  const std::filesystem::path out = folder.path() / "out";
  const std::vector<std::string> join{"--join", folder.path() / "ue", folder.path() / "nodeb",
                                      "--out", out};
  const nlohmann::json figures = latency_of(join);
  EXPECT_GT(figures["loops"]["harq"]["count"], 100);
  EXPECT_EQ(figures["loops"]["weights"]["count"], 0);
  EXPECT_TRUE(figures["loops"]["weights"]["p50_us"].is_null());
  EXPECT_TRUE(figures["step_response_us"].is_null());

  EXPECT_EQ(figures["settings"]["txdiv.scheme"], "sttd");
  EXPECT_EQ(figures["ue"]["settings"], figures["settings"]);
  EXPECT_EQ(figures["ue"]["clock"], "lockstep");

  EXPECT_EQ(nlohmann::json::parse(file_contents(out / "latency.json")), figures);
  EXPECT_THAT(file_contents(out / "report.html"), testing::HasSubstr("<svg"));
  const nlohmann::json timeline = nlohmann::json::parse(file_contents(out / "perfetto.json"));
  EXPECT_EQ(timeline["otherData"]["settings"], figures["settings"]);
  for (const char* name : {"receive", "transmit", "encode", "decode", "harq"}) {
    EXPECT_TRUE(std::ranges::any_of(timeline["traceEvents"], [&](const nlohmann::json& event) {
      return event["name"] == name;
    })) << name;
  }
}

TEST(Latency, ItRefusesWhatCannotBeMeasured) {
  for (const auto& [words, cause] : std::vector<std::pair<std::vector<std::string>, std::string>>{
           {{"--find-lead", "--set=sim.clock=lockstep"}, "sim.clock=live"},
           {{"--join", "one"}, "--join"},
           {{"--join", "a", "b", "--seconds=1"}, "takes no --seconds"},
           {{"--set=txdiv.flip_frames=3"}, "txdiv.flip_frames"}}) {
    std::vector<std::string> command{"utralab", "latency"};
    command.insert(command.end(), words.begin(), words.end());
    const Outcome outcome = Program(command).wait();
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.errors, testing::HasSubstr(cause));
  }
}

}  // namespace
}  // namespace utralab
