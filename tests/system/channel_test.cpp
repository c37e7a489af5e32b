// utralab channel, as a user runs it.
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include <complex>
#include <cstring>

#include "tests/system/program.h"

namespace utralab {
namespace {

Outcome run_channel_command(std::vector<std::string> words) {
  words.insert(words.begin(), {"utralab", "channel"});
  return Program(words).wait();
}

TEST(ChannelCommand, EveryModelHasTheSpreads) {
  for (const std::string model :
       {"static", "flat", "ped-a", "ped-b", "veh-a", "scm-case1", "scm-case2", "scm-case3",
        "scm-case4", "scm-suburban", "scm-urban8", "scm-urban15", "scm-micro"}) {
    const Outcome outcome =
        run_channel_command({"--json", "--drops=5", "--set=channel.model=" + model});
    ASSERT_EQ(outcome.status, 0) << outcome.errors;
    const auto figures = nlohmann::json::parse(outcome.output);
    for (const char* key : {"mean_delay_spread_us", "mean_bs_spread_deg", "mean_ue_spread_deg"}) {
      EXPECT_TRUE(figures.at(key).is_number()) << model << " " << key;
    }
  }
}

TEST(ChannelCommand, WritesGainsInNumpysOrderAndAReport) {
  const ScratchFolder folder;
  const Outcome outcome =
      run_channel_command({"--drops=200", "--set=channel.model=scm-case2",
                           "--set=channel.bs_spread_deg=2", "--set=ue.antennas=2", "--out",
                           folder.path() / "gains.npy", "--report", folder.path() / "report.html"});
  ASSERT_EQ(outcome.status, 0) << outcome.errors;
  const std::string bytes = file_contents(folder.path() / "gains.npy");
  std::vector<std::complex<float>> gains(std::size_t{200} * 6 * 2 * 4);
  ASSERT_EQ(bytes.size(), 128 + 8 * gains.size());
  EXPECT_EQ(bytes.substr(0, 10), std::string("\x93NUMPY\x01\x00\x76\x00", 10));
  EXPECT_THAT(
      bytes.substr(10, 118),
      testing::StartsWith("{'descr': '<c8', 'fortran_order': False, 'shape': (200, 6, 2, 4), }"));
  EXPECT_EQ(bytes[127], '\n');
  std::memcpy(gains.data(), &bytes[128], 8 * gains.size());
  std::complex<float> along_nodeb;
  for (std::size_t i = 0; i < gains.size(); i += 4)
    along_nodeb += gains[i + 1] * std::conj(gains[i]);
  EXPECT_NEAR(std::arg(along_nodeb), std::atan2(0.672, -0.7367), 0.02);
  EXPECT_THAT(file_contents(folder.path() / "report.html"),
              testing::AllOf(testing::HasSubstr("Angular spectrum"), testing::HasSubstr("<svg")));
}

TEST(ChannelCommand, BadInputLeavesFilesAlone) {
  const ScratchFolder folder;
  const std::string kept = folder.write("kept.npy", "kept");
  for (const char* bad : {"--drops=0", "--set=channel.los=true", "--set=channel.speed_timeline=3",
                          "--set=channel.profile=/none.csv", "--report=/none/report.html"}) {
    EXPECT_EQ(run_channel_command({"--out", kept, "--force", bad}).status, 2) << bad;
    EXPECT_EQ(file_contents(kept), "kept");
  }
  EXPECT_EQ(run_channel_command({"--force", "--report", kept, "--out=/none/gains.npy"}).status, 2);
  EXPECT_EQ(
      run_channel_command({"--force", "--out", kept, "--report", folder.path() / "./kept.npy"})
          .status,
      2);
  EXPECT_EQ(file_contents(kept), "kept");

  const std::string profile = folder.write("taps.csv", "0,0\n");
  EXPECT_EQ(
      run_channel_command({"--force", "--out", profile, "--set=channel.profile=" + profile}).status,
      2);
  EXPECT_EQ(file_contents(profile), "0,0\n");
}

}  // namespace
}  // namespace utralab
