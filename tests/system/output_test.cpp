// What every command does about files that exist, kills and full disks, and what its results say
// of how they were made.
#include <gmock/gmock.h>
#include <sys/stat.h>
#include <nlohmann/json.hpp>

#include <csignal>

#include "common/base/random.h"
#include "tests/system/program.h"

namespace utralab {
namespace {

class CommandOutputs : public testing::Test {
 protected:
  using Line = std::vector<std::string>;

  static Line joined(Line words, const Line& more) {
    words.insert(words.end(), more.begin(), more.end());
    return words;
  }
  static std::string random_bytes(std::size_t count) {
    Random random(1);
    std::string bytes(count, '\0');
    for (char& byte : bytes) byte = static_cast<char>(random.below(64) - 32);
    return bytes;
  }
  std::string at(const std::string& name) const { return folder.path() / name; }
  Line lone_end(const char* program, const Line& more) const {
    return joined(
        {program, "--set=sim.clock=lockstep", "--set=sim.air=" + unique_air(), "--seconds=0.01"},
        more);
  }

  static void expect_provenance(const nlohmann::json& result) {
    EXPECT_EQ(result.at("format_version"), 1);
    EXPECT_EQ(result.at("utralab_version"), UTRALAB_VERSION);
    EXPECT_EQ(result.at("seed"), 9);
    EXPECT_EQ(result.at("settings").at("cell.pilot_code"), 2);
  }

  const ScratchFolder folder;
  const std::string noise = folder.write("noise.dat", random_bytes(100'000));
  const Line channel{"utralab", "channel", "--drops=20"};
  const Line system{"utralab", "system", "--seconds=0.1", "--set=system.layout=single-link"};
  const Line scan{"utralab", "scan", noise, "--rate=7.68e6", "--format=ci8"};
  const Line demo{"utralab", "demo", "--set=sim.clock=lockstep", "--seconds=0.01"};
};

TEST_F(CommandOutputs, NoneOverwritesUnaskedAndNoneOverwritesAnInput) {
  const std::string kept = at("kept");
  const std::string here = folder.path();
  for (const auto& [name, command] : std::vector<std::pair<std::string, Line>>{
           {"kept", joined(channel, {"--out", kept})},
           {"new.npy.json", joined(channel, {"--out", at("new.npy")})},
           {"kept", joined(channel, {"--report", kept})},
           {"kept", joined(system, {"--report", kept})},
           {"kept", joined(scan, {"--html", kept})},
           {"kept", joined(scan, {"--pcap", kept})},
           {"scan-rx.sigmf-meta", {"utralab", "scan", "--radio", "--record", here}},
           {"ue-tx.sigmf-data", joined(demo, {"--record", here})},
           {"kept", lone_end("utralab-nodeb", {"--trace", kept})},
           {"perfetto.json", {"utralab", "latency", "--out", here}},
           {"report.html", {"utralab", "sweep", "cqi-codes", "--out", here}}}) {
    SCOPED_TRACE(testing::PrintToString(command));
    const std::string file = folder.write(name, "seed = 2");
    for (const auto& [more, cause] : {std::pair{Line{}, "' exists; --force"},
                                      {Line{"--force", "--config", file}, "' is an input"}}) {
      const Outcome outcome = Program(joined(command, more)).wait();
      EXPECT_EQ(outcome.status, 2);
      EXPECT_THAT(outcome.errors, testing::HasSubstr(name + cause));
      EXPECT_EQ(file_contents(file), "seed = 2");
    }
    std::filesystem::remove(file);
  }
}

TEST_F(CommandOutputs, ARecordingThatIsReadIsNotWritten) {
  ASSERT_EQ(Program(lone_end("utralab-ue", {"--record", folder.path()})).wait().status, 0);
  const std::string data = at("ue-rx.sigmf-data");
  const std::string meta = at("ue-rx.sigmf-meta");
  const std::string before = file_contents(meta) + file_contents(data);
  for (const Line& command : {Line{"utralab-ue", "--replay", meta, "--record", folder.path()},
                              Line{"utralab-ue", "--replay", meta, "--metrics", data},
                              Line{"utralab", "scan", data, "--html", meta}}) {
    const Outcome outcome = Program(joined(command, {"--force"})).wait();
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.errors, testing::HasSubstr("is an input"));
  }
  EXPECT_TRUE(file_contents(meta) + file_contents(data) == before);
}

TEST_F(CommandOutputs, AFullDiskGivesStatusOneAndSparesTheOldFile) {
  const std::string kept = folder.write("kept", "kept");
  for (const Line& command : {joined(channel, {"--out"}), joined(channel, {"--report"}),
                              joined(system, {"--report"}), joined(scan, {"--html"})}) {
    const Outcome outcome = run_with_room_for(1000, joined(command, {kept, "--force"}));
    EXPECT_EQ(outcome.status, 1) << command[1];
    EXPECT_THAT(outcome.errors, testing::HasSubstr("kept': File too large"));
    EXPECT_EQ(file_contents(kept), "kept");
  }
  for (const Line& command : {lone_end("utralab-nodeb", {"--trace=/dev/full"}),
                              lone_end("utralab-nodeb", {"--metrics=/dev/full", "--seconds=1",
                                                         "--set=cell.antennas=1"})}) {
    const Outcome outcome = Program(command).wait();
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.errors, testing::HasSubstr("'/dev/full': No space left"));
  }
}

TEST_F(CommandOutputs, AKillSparesTheOldFile) {
  const std::string kept = folder.write("kept", "kept");
  Program program({"utralab", "channel", "--drops=1e6", "--out", kept, "--force"});
  wait_until([&] {
    const std::string counts = file_contents("/proc/" + std::to_string(program.pid()) + "/io");
    return std::stol(counts.substr(counts.find("wchar:") + 6)) > 50'000;
  });
  kill(program.pid(), SIGKILL);
  EXPECT_EQ(program.wait().status, -SIGKILL);
  EXPECT_EQ(file_contents(kept), "kept");
}

TEST_F(CommandOutputs, AFileThatAppearsDuringTheRunIsKept) {
  ASSERT_EQ(mkfifo(at("pipe").c_str(), 0600), 0);
  Program program(joined(channel, {"--drops=5000", "--out", at("pipe"), "--report", at("r.html")}));
  // The gains are more than a pipe holds, so the run cannot end until they are read.
  std::ifstream gains(at("pipe"));
  folder.write("r.html", "kept");
  gains.ignore(std::numeric_limits<std::streamsize>::max());
  EXPECT_THAT(program.wait().errors, testing::HasSubstr("appeared during the run"));
  EXPECT_EQ(file_contents(at("r.html")), "kept");
  EXPECT_THAT(file_contents(at("r.1.html")), testing::HasSubstr("</html>"));
}

TEST_F(CommandOutputs, AReportRepeatsItsRun) {
  const Line link{"utralab", "link", "--json", "--seconds=0.3"};
  for (const char* setting : {"--set=service=dch", "--set=hsdsch.ec_ior_db=-1"}) {
    const Outcome first = Program(joined(link, {setting, "--seed=5"})).wait();
    const Outcome again =
        Program(joined(link, {"--config", folder.write("first.json", first.output)})).wait();
    ASSERT_EQ(again.status, 0) << again.errors;
    const auto figures = [](const Outcome& outcome) {
      nlohmann::json report = nlohmann::json::parse(outcome.output);
      report.erase("wall_seconds");
      report.erase("cpu_seconds");
      return report;
    };
    EXPECT_EQ(figures(again), figures(first)) << setting;
  }
}

TEST_F(CommandOutputs, EveryResultHasVersionsSeedAndSettings) {
  for (const Line& command :
       {joined(channel, {"--out", at("gains.npy"), "--report", at("channel.html")}),
        joined(system, {"--report", at("system.html")}), joined(scan, {"--html", at("scan.html")}),
        joined(demo, {"--record", folder.path()}),
        lone_end("utralab-nodeb",
                 {"--metrics", at("metrics"), "--seconds=2", "--set=cell.antennas=1"}),
        Line{"utralab", "link", "--seconds=0.01"},
        Line{"utralab", "check", "--no-radio", "--set=txdiv.scheme=mode1-4",
             "--set=cell.antennas=1"},
        Line{"utralab", "sweep", "cqi-codes", "--smoke", "--out", folder.path()}}) {
    SCOPED_TRACE(command[1]);
    expect_provenance(
        nlohmann::json::parse(Program(joined(command, {"--json", "--seed=9"})).wait().output));
  }
  for (const char* name : {"gains.npy.json", "metrics", "checkpoint.jsonl"}) {
    nlohmann::json first;
    std::ifstream(at(name)) >> first;
    expect_provenance(first);
  }
  const auto recording = nlohmann::json::parse(file_contents(at("ue-rx.sigmf-meta")));
  expect_provenance(recording.at("global").at("utralab:run"));
  EXPECT_EQ(recording["global"]["utralab:run"]["settings"].at("channel.speed_kmh"), 3);
  for (const char* name : {"channel.html", "system.html", "scan.html", "report.html"}) {
    EXPECT_THAT(file_contents(at(name)), testing::HasSubstr("&quot;cell.pilot_code&quot;: 2"))
        << name;
  }
  EXPECT_THAT(file_contents(at("results.csv")), testing::HasSubstr(",cell.pilot_code,"));
}

TEST_F(CommandOutputs, SettingsShowTheDefaultsThatDependOnOthers) {
  const Outcome outcome = Program({"utralab", "link", "--json", "--seconds=0.01",
                                   "--set=hsdsch.mimo=code-reuse", "--set=channel.model=case3"})
                              .wait();
  const auto settings = nlohmann::json::parse(outcome.output).at("settings");
  EXPECT_EQ(settings.at("ue.antennas"), 2);
  EXPECT_EQ(settings.at("ue.receiver"), "ml");
  EXPECT_EQ(settings.at("txdiv.scheme"), "sttd");
  EXPECT_EQ(settings.at("hsdsch.variant"), "study");
  EXPECT_EQ(settings.at("channel.speed_kmh"), 120);
  EXPECT_EQ(settings.at("hsscch.ec_ior_db"), -10);
}

}  // namespace
}  // namespace utralab
