// utralab channel: the statistics of a channel model, its gains for NumPy, and a report.
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <bit>
#include <cerrno>
#include <filesystem>
#include <fstream>
#include <system_error>

#include "common/base/error.h"
#include "common/control/end/end_report.h"
#include "common/control/program/common_flags.h"
#include "tools/cli/channel_report.h"
#include "tools/cli/commands.h"
#include "tools/linksim/offline_link.h"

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

std::string cannot_write(const std::string& path) {
  return fmt::format("cannot write '{}': {}", path, std::generic_category().message(errno));
}

/// Refuses what would lose a file: an output that cannot be written, after the other has been
/// emptied, or one that is also the other output or an input.
void check_outputs(const Arguments& arguments, const Settings& settings) {
  namespace fs = std::filesystem;
  std::vector<std::pair<std::string, std::string>> files;
  if (settings.is_set("channel.profile")) {
    files.emplace_back("channel.profile", settings.text("channel.profile"));
  }
  for (const char* flag : {"--out", "--report"}) {
    if (!arguments.has(flag)) continue;
    const std::string path = arguments.value(flag).value_or("");
    std::error_code absent;
    // A pipe's reader would take this trial for the end of the file.
    if (!fs::is_fifo(path, absent) && !std::ofstream(path, std::ios::app)) {
      throw InputError(cannot_write(path));
    }
    for (const auto& [name, other] : files) {
      if (path == other || fs::equivalent(path, other, absent)) {
        throw InputError(fmt::format("{} and {} name the same file", name, flag));
      }
    }
    files.emplace_back(flag, path);
  }
}

/// A file that a flag names. It is opened before the work, so that a bad name costs no time.
class FlaggedOutput {
 public:
  FlaggedOutput(const Arguments& arguments, const std::string& flag)
      : path_(arguments.value(flag).value_or("")) {
    if (!arguments.has(flag)) return;
    file_.open(path_, std::ios::binary);
    if (!file_) throw InputError(cannot_write(path_));
  }

  bool wanted() const { return file_.is_open(); }
  void write(std::string_view bytes) {
    if (!file_.write(bytes.data(), std::ssize(bytes)))
      throw std::runtime_error(cannot_write(path_));
  }
  void finish() {
    if (!file_.flush()) throw std::runtime_error(cannot_write(path_));
  }

 private:
  std::string path_;
  std::ofstream file_;
};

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
  const auto drops = static_cast<int>(std::get<std::int64_t>(parse_value(
      "--drops", IntegerRange{1, 1'000'000}, arguments.value("--drops").value_or("10000"))));
  const int nodeb_antennas = settings.integer("cell.antennas");
  const int ue_antennas = settings.integer("ue.antennas");
  // Settings that do not go together are refused before any file is touched.
  make_fading_model(channel, {.tx_antennas = nodeb_antennas, .rx_antennas = ue_antennas});
  check_outputs(arguments, settings);
  FlaggedOutput report(arguments, "--report");
  FlaggedOutput npy(arguments, "--out");

  bool first = true;
  const GainSink write_gains = [&](std::span<const Complex> gains) {
    if (std::exchange(first, false)) {
      const std::size_t paths = gains.size() / ue_antennas / nodeb_antennas;
      npy.write(npy_header(drops, paths, ue_antennas, nodeb_antennas));
    }
    npy.write({reinterpret_cast<const char*>(gains.data()), gains.size_bytes()});
  };
  const ChannelSurvey survey = survey_channel(channel, nodeb_antennas, ue_antennas, drops,
                                              npy.wanted() ? write_gains : GainSink());
  if (report.wanted()) report.write(channel_report(settings, survey).html());
  npy.finish();
  report.finish();
  print_report(survey_json(survey), settings, arguments.has("--json"));
  return kExitSuccess;
}

}  // namespace

Command channel_command() {
  std::vector<Flag> flags = common_flags(
      {{"--drops", "N", "Independent draws of the channel (default 10000)"},
       {"--out", "FILE",
        "Write the gains for NumPy: complex64 (drops, paths, UE antennas, Node B antennas)"},
       {"--report", "FILE", "Write the distributions, delay profile and spectra as HTML"}});
  std::erase_if(flags, [](const Flag& flag) { return flag.name == "--seconds"; });
  return {.name = "channel",
          .summary = "Give the statistics of a channel model, and export its gains",
          .example = "utralab channel --set channel.model=scm-urban15 --report channel.html",
          .flags = flags,
          .run = run_channel};
}

}  // namespace utralab
