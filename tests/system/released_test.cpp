// The files that a release wrote, in tests/released, open whole.
#include <fmt/core.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include <algorithm>

#include "common/base/random.h"
#include "tests/system/program.h"

namespace utralab {
namespace {

class FirstRelease : public testing::Test {
 protected:
  static nlohmann::json result_of(std::vector<std::string> words) {
    words.insert(words.begin(), "utralab");
    words.emplace_back("--json");
    const Outcome outcome = Program(words).wait();
    EXPECT_EQ(outcome.status, 0) << outcome.errors;
    return nlohmann::json::parse(outcome.output);
  }

  /// Each value of `then` is in `now`, which may have more.
  static void expect_within(const nlohmann::json& then, const nlohmann::json& now) {
    const nlohmann::json old_values = then.flatten();
    const nlohmann::json new_values = now.flatten();
    for (const auto& item : old_values.items()) {
      EXPECT_EQ(new_values.value(item.key(), nlohmann::json("absent")), item.value()) << item.key();
    }
  }

  std::string copied(const std::string& name) const {
    return folder.write(name, file_contents(released / name));
  }

  const std::filesystem::path released = UTRALAB_SOURCE_DIR "/tests/released/v1";
  const ScratchFolder folder;
};

TEST_F(FirstRelease, ItsCheckpointGivesItsResultsWithoutARun) {
  const std::string checkpoint = copied("checkpoint.jsonl");
  const nlohmann::json results =
      result_of({"sweep", released / "campaign.toml", "--out", folder.path()});
  EXPECT_EQ(results.at("resumed_runs"), 4);
  EXPECT_EQ(file_contents(checkpoint), file_contents(released / "checkpoint.jsonl"));

  nlohmann::json identity;
  std::ifstream(checkpoint) >> identity;
  expect_within(identity.at("settings"), results.at("settings"));
  std::ifstream rows(released / "results.csv");
  const std::string csv = file_contents(folder.path() / "results.csv");
  int count = 0;
  for (std::string row; std::getline(rows, row); ++count) {
    // From `finished` on, a later release has its own version and may have more settings.
    EXPECT_THAT(csv,
                testing::HasSubstr(row.substr(0, row.find(count == 0 ? ",finished," : ",true,"))));
  }
  EXPECT_EQ(count, 3);
}

TEST_F(FirstRelease, ItsTracesGiveItsLatencies) {
  nlohmann::json then = nlohmann::json::parse(file_contents(released / "latency.json"));
  ASSERT_GT(then["loops"]["harq"]["count"], 10);
  then.erase("utralab_version");
  expect_within(then,
                result_of({"latency", "--join", released / "nodeb.trace", released / "ue.trace"}));
}

TEST_F(FirstRelease, ItsRecordingOpensAndAllItsSettingsAreTaken) {
  const std::string meta = copied("ue-rx.sigmf-meta");
  std::vector<Complex> noise(76'800);
  std::ranges::generate(noise, [random = Random(1)]() mutable { return random.complex_normal(); });
  folder.write("ue-rx.sigmf-data",
               {reinterpret_cast<const char*>(noise.data()), noise.size() * sizeof(Complex)});
  const auto settings =
      nlohmann::json::parse(file_contents(meta))["global"]["utralab:run"]["settings"];
  ASSERT_GT(settings.size(), 100);
  std::vector<std::string> words{"scan", meta};
  for (const auto& item : settings.items()) {
    words.push_back(fmt::format("--set={}={}", item.key(), item.value().dump()));
  }
  const nlohmann::json scan = result_of(words);
  expect_within({{"seconds", 0.01}, {"centre_hz", 2140e6}, {"channels", 1}, {"settings", settings}},
                scan);
  EXPECT_THAT(scan.at("notes").dump(), testing::Not(testing::HasSubstr("extension")));
}

TEST_F(FirstRelease, ItsCalibrationIsAConfiguration) {
  const nlohmann::json settings =
      result_of({"channel", "--drops=1", "--config", released / "calibration.toml"}).at("settings");
  const std::string text = file_contents(released / "calibration.toml");
  for (const std::string key : {"tx_offset_samples", "tx_delays_ns"}) {
    EXPECT_THAT(text, testing::HasSubstr(
                          fmt::format("\n{} = {}", key, settings.at("radio." + key).dump())));
  }
}

TEST_F(FirstRelease, ItsResultRunsAgainWithItsOwnReceiver) {
  const nlohmann::json again =
      result_of({"link", "--seconds=0.01", "--config", released / "latency.json"});
  EXPECT_EQ(again.at("settings").at("ue.cancellation"), false);
}

TEST_F(FirstRelease, ItsCheckpointGoesOnWithItsOwnReceiver) {
  copied("checkpoint.jsonl");
  const std::vector<std::string> words{"sweep", released / "campaign.toml", "--out", folder.path()};
  EXPECT_EQ(result_of(words).at("settings").at("ue.cancellation"), false);
  std::vector<std::string> stated = words;
  stated.emplace_back("--set=ue.cancellation=false");
  EXPECT_EQ(result_of(stated).at("resumed_runs"), 4);
}

}  // namespace
}  // namespace utralab
