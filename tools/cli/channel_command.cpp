// utralab channel: the statistics of a channel model, its gains for NumPy, and a report.
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <bit>
#include <filesystem>
#include <fstream>
#include <utility>

#include "common/control/program/common_flags.h"
#include "common/control/program/provenance.h"
#include "common/control/settings/setting_warnings.h"
#include "tools/cli/channel_report.h"
#include "tools/cli/commands.h"
#include "tools/linksim/offline_link.h"
#include "tools/sweep/offline_settings.h"

namespace utralab {
namespace {

/// NumPy's format 1.0, whose header ends on a multiple of 64 bytes.
std::string npy_header(int drops, std::size_t paths, int ue_antennas, int nodeb_antennas) {
  constexpr char kTextBytes = 118;
  const std::string text =
      fmt::format("{{'descr': '{}c8', 'fortran_order': False, 'shape': ({}, {}, {}, {}), }}",
                  std::endian::native == std::endian::little ? '<' : '>', drops, paths, ue_antennas,
                  nodeb_antennas);
  return std::string("\x93NUMPY\x01") + '\0' + kTextBytes + '\0' +
         fmt::format("{:<{}}\n", text, kTextBytes - 1);
}

/// Whether the file is what an earlier run wrote beside its gains, and so goes with those.
bool describes_gains(const std::string& path) {
  if (!holds_data(path)) return false;
  std::ifstream file(path);
  const Json stored = Json::parse(file, nullptr, false);
  return stored.contains("utralab_version") && stored.contains("drops");
}

struct ChannelOutputs {
  std::optional<std::string> gains;
  std::optional<std::string> description;  ///< Of the gains, since NumPy's header has no room.
  std::optional<std::string> report;
};

ChannelOutputs channel_outputs_from(const Arguments& arguments, const Settings& settings) {
  ChannelOutputs outputs{arguments.value("--out"), {}, arguments.value("--report")};
  OutputGuard guard = output_guard_from(arguments, settings);
  if (outputs.gains) guard.claim(*outputs.gains);
  if (outputs.report) guard.claim(*outputs.report);
  if (outputs.gains && !is_stream(*outputs.gains)) {
    const std::string& path = outputs.description.emplace(*outputs.gains + ".json");
    if (describes_gains(path)) guard.allow_overwriting();
    guard.claim(path);
  }
  return outputs;
}

Json correlation_json(const std::vector<std::complex<double>>& values) {
  Json by_antenna = Json::object();
  for (std::size_t i = 1; i < values.size(); ++i) {
    by_antenna[std::to_string(i + 1)] = {values[i].real(), values[i].imag()};
  }
  return by_antenna;
}

Json survey_json(const ChannelSurvey& survey) {
  const auto mean = [](const std::vector<double>& values) {
    return values.empty() ? Json() : Json(mean_of(values));
  };
  return {{"drops", survey.delay_spread_us.size()},
          {"mean_delay_spread_us", mean(survey.delay_spread_us)},
          {"mean_bs_spread_deg", mean(survey.nodeb_spread_deg)},
          {"mean_ue_spread_deg", mean(survey.ue_spread_deg)},
          {"mean_ue_circular_spread_deg", mean(survey.ue_circular_spread_deg)},
          {"mean_resolvable_paths", mean(survey.resolvable_paths)},
          {"los_share", survey.line_of_sight_share},
          {"mean_gain", survey.mean_gain},
          {"bs_correlation", correlation_json(survey.nodeb_correlation)},
          {"ue_correlation", correlation_json(survey.ue_correlation)}};
}

int run_channel(const Arguments& arguments) {
  const Settings settings = settings_from(arguments);
  const ChannelSettings channel = make_channel_settings(settings);
  const auto drops = static_cast<int>(
      typed_flag<std::int64_t>(arguments, "--drops", IntegerRange{1, 1'000'000}).value_or(10'000));
  const int nodeb_antennas = settings.integer("cell.antennas");
  const int ue_antennas = settings.integer("ue.antennas");
  // Settings that do not go together are refused before any file is touched.
  make_fading_model(channel, {.tx_antennas = nodeb_antennas, .rx_antennas = ue_antennas});
  const ChannelOutputs outputs = channel_outputs_from(arguments, settings);
  warn_of_settings({settings, settings, use::kChannel});
  std::optional<WholeFile> npy;
  if (outputs.gains) npy.emplace(*outputs.gains);

  bool first = true;
  const GainSink write_gains = [&](std::span<const Complex> gains) {
    if (std::exchange(first, false)) {
      const std::size_t paths = gains.size() / ue_antennas / nodeb_antennas;
      npy->write(npy_header(drops, paths, ue_antennas, nodeb_antennas));
    }
    npy->write({reinterpret_cast<const char*>(gains.data()), gains.size_bytes()});
  };
  const ChannelSurvey survey =
      survey_channel(channel, nodeb_antennas, ue_antennas, drops, npy ? write_gains : GainSink());
  const Settings used = with_channel_defaults(settings);
  const std::filesystem::path gains_file = npy ? place_for_result(arguments, *outputs.gains) : "";
  std::vector<FileContents> files;
  if (outputs.description) {
    Json description = survey_json(survey);
    description.update(provenance(used));
    std::filesystem::path path = gains_file.string() + ".json";
    if (!describes_gains(path)) path = place_for_result(arguments, path);
    files.push_back({path, indented_json(description)});
  }
  if (outputs.report) {
    files.push_back(
        {place_for_result(arguments, *outputs.report),
         with_provenance(channel_report(used, survey).html(), indented_json(provenance(used)))});
  }
  if (npy) npy->flush();
  write_whole_files(files);
  if (npy) npy->commit_as(gains_file);
  print_report(survey_json(survey), used, arguments.has("--json"));
  return kExitSuccess;
}

}  // namespace

Command channel_command() {
  std::vector<Flag> flags = common_flags(
      {{"--drops", "N", "Independent draws of the channel (default 10000)"},
       {"--out", "FILE",
        "Write the gains for NumPy: complex64 (drops, paths, UE antennas, Node B antennas). The "
        "settings go to FILE.json"},
       {"--report", "FILE", "Write the distributions, delay profile and spectra as HTML"},
       force_flag()});
  std::erase_if(flags, [](const Flag& flag) { return flag.name == "--seconds"; });
  return {.name = "channel",
          .summary = "Give the statistics of a channel model, and export its gains",
          .example = "utralab channel --set channel.model=scm-urban15 --report channel.html",
          .flags = flags,
          .run = run_channel};
}

}  // namespace utralab
