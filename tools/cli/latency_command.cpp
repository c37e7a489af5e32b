// utralab latency: the four feedback loops, from the traces of both ends.
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <cstdio>

#include "common/base/error.h"
#include "common/control/live/control_target.h"
#include "common/control/program/common_flags.h"
#include "common/control/settings/link_settings.h"
#include "common/control/settings/radio_settings.h"
#include "common/control/settings/setting_warnings.h"
#include "common/phy/physical/link_timing.h"
#include "tools/cli/commands.h"
#include "tools/cli/supervisor.h"
#include "tools/cli/temporary_folder.h"
#include "tools/latency/latency_json.h"
#include "tools/latency/latency_report.h"
#include "tools/latency/timeline.h"
#include "tools/sweep/offline_settings.h"

namespace utralab {
namespace {

namespace fs = std::filesystem;

constexpr const char* kLatencySeconds = "10";
constexpr const char* kLeadTrialSeconds = "3";
constexpr const char* kLatencyFlipFrames = "4";

constexpr const char* kLatencyReportName = "report.html";
constexpr const char* kLatencyJsonName = "latency.json";
constexpr const char* kTimelineName = "perfetto.json";

/// Made before the run, so that no measurement is lost for want of a place.
std::optional<fs::path> latency_folder_from(const Arguments& arguments, OutputGuard guard) {
  std::optional<fs::path> folder = arguments.value("--out");
  if (!folder) return std::nullopt;
  make_output_folder(*folder);
  for (const char* name : {kLatencyReportName, kLatencyJsonName, kTimelineName}) {
    guard.claim(*folder / name);
  }
  return folder;
}

struct LatencyOutputs {
  Json figures;
  std::string text;
  HtmlReport report;
  std::optional<std::string> timeline{};
};

/// To standard output, and to the folder if there is one. All gain `about_run`.
void publish_latency(const Arguments& arguments, const std::optional<fs::path>& folder,
                     LatencyOutputs outputs, const Json& about_run) {
  outputs.figures.update(about_run, true);
  const std::string json = indented_json(outputs.figures);
  fmt::print("{}", arguments.has("--json") ? json : outputs.text);
  const bool printed = std::fflush(stdout) == 0;
  if (folder) {
    std::vector<FileContents> files{
        {*folder / kLatencyJsonName, json},
        {*folder / kLatencyReportName,
         with_provenance(outputs.report.html(), indented_json(about_run))}};
    if (outputs.timeline) {
      // Chrome's trace format is one object, and has this key for a tool's own data.
      outputs.timeline->insert(1, fmt::format(R"("otherData":{},)", compact_json(about_run)));
      files.push_back({*folder / kTimelineName, *outputs.timeline});
    }
    for (FileContents& file : files) file.path = place_for_result(arguments, file.path);
    write_whole_files(files);
    // An earlier run's timeline must not pass for this one's.
    if (!outputs.timeline && arguments.has("--force") && holds_data(*folder / kTimelineName)) {
      fs::remove(*folder / kTimelineName);
    }
    fmt::print(stderr, "Wrote {}\n", files[1].path.string());
  }
  if (!printed) throw std::runtime_error("cannot write to standard output");
}

/// The Node B's seed and settings, and the UE's under `ue`.
Json provenance_of_traces(const LinkTrace& link) {
  const Json of_nodeb = Json::parse(link.nodeb.info().provenance);
  const Json of_ue = Json::parse(link.ue.info().provenance);
  Json about_run = provenance();
  for (const char* key : {"seed", "settings"}) {
    if (of_nodeb.contains(key)) about_run[key] = of_nodeb[key];
    if (of_ue.contains(key)) about_run[role_name(Role::ue)][key] = of_ue[key];
  }
  return about_run;
}

std::string latency_command_line(const Settings& settings, const std::string& flags) {
  std::string text = "utralab latency " + flags;
  for (const auto& [key, value] : settings.entries()) {
    if (settings.is_set(key)) text += fmt::format(" --set {}={}", key, setting_text(value));
  }
  return text;
}

struct TracedRun {
  LinkReports reports;
  LinkTrace link;
};

TracedRun run_traced(const Settings& settings, const std::string& seconds, Console& console) {
  const TemporaryFolder folder;
  std::vector<std::string> words = private_air_arguments(settings);
  words.push_back("--seconds=" + seconds);
  words.push_back("--trace=" + folder.path().string());
  return {supervise_link(words, console, settings),
          join_traces(load_end_trace(trace_path(folder.path(), Role::nodeb)),
                      load_end_trace(trace_path(folder.path(), Role::ue)))};
}

bool has_transport(const Settings& settings) {
  return !radio_profile_from(settings).device.empty() || settings.is_set("sim.host_delay_us") ||
         settings.is_set("sim.host_jitter_us");
}

Settings simulated_settings(const Settings& given, const Arguments& arguments) {
  Settings settings = posed_link_settings(given);
  run_samples_from(arguments);
  make_link_config(settings);
  if (!radio_profile_from(settings).simulated) {
    throw InputError(
        "utralab latency runs only a simulated radio.profile; on real radios, give utralab-nodeb "
        "and utralab-ue --trace, and then use --join");
  }
  warn_of_settings({given, with_offline_defaults(settings), use::kDemo});
  return settings;
}

int report_loops(const Arguments& arguments, const std::optional<fs::path>& folder,
                 const LinkTrace& link, const Json& about_run, const std::string& origin) {
  const LatencyFigures figures = measure_latency(link);
  LatencyOutputs outputs{latency_json(figures), latency_text(figures),
                         latency_report(figures, origin)};
  if (folder) outputs.timeline = timeline_json(link);
  publish_latency(arguments, folder, std::move(outputs), about_run);
  if (const std::int64_t lost = link.nodeb.dropped_events() + link.ue.dropped_events(); lost > 0) {
    fmt::print(stderr,
               "warning: {} events could not be written in time, and their loops count as missed\n",
               lost);
  }
  if (figures.measured_seconds == 0) {
    throw std::runtime_error("no loop was measured: the link was not up for long enough");
  }
  return kExitSuccess;
}

int measure_own_link(const Arguments& arguments) {
  Settings settings = simulated_settings(settings_from(arguments), arguments);
  if (!settings.is_set("txdiv.flip_frames")) settings.set("txdiv.flip_frames", kLatencyFlipFrames);
  // With no transport, nothing is late in lockstep. So every delay can have the same lead, and runs
  // then compare.
  if (settings.text("sim.clock") == "lockstep" && !settings.is_set("radio.tx_lead_us") &&
      !profile_lead_us(settings) && !has_transport(settings)) {
    settings.set("radio.tx_lead_us", setting_text(longest_lead_samples(1) * 1e6 / kSampleRateHz));
    if (!settings.is_set("txdiv.delay_slots")) {
      settings.set("txdiv.delay_slots", std::to_string(DiversityConfig().delay_slots));
    }
  }
  const std::optional<fs::path> folder =
      latency_folder_from(arguments, output_guard_from(arguments, settings));
  const std::string seconds = arguments.value("--seconds").value_or(kLatencySeconds);

  Console console(arguments.has("--json"));
  const TracedRun run = run_traced(settings, seconds, console);
  Json about_run{{"air_seconds", air_seconds(run.reports.ue.run.link.latest().samples)},
                 {"realtime", run.reports.nodeb.realtime && run.reports.ue.realtime}};
  about_run.update(provenance(with_offline_defaults(settings)));
  return report_loops(arguments, folder, run.link, about_run,
                      latency_command_line(settings, "--seconds " + seconds));
}

int join_given_traces(const Arguments& arguments) {
  for (const char* flag : {"--config", "--set", "--seed", "--seconds", "--find-lead"}) {
    if (arguments.has(flag)) {
      throw InputError(fmt::format("--join runs no link, so it takes no {}", flag));
    }
  }
  const std::span<const std::string> paths = arguments.values("--join");
  if (paths.size() != 2) throw InputError("--join needs two traces, one of each end");
  OutputGuard guard(arguments.has("--force"));
  for (const std::string& path : paths) guard.protect(path);
  const std::optional<fs::path> folder = latency_folder_from(arguments, guard);
  const LinkTrace link = join_traces(load_end_trace(paths[0]), load_end_trace(paths[1]));
  return report_loops(arguments, folder, link, provenance_of_traces(link),
                      fmt::format("utralab latency --join {} {}", paths[0], paths[1]));
}

int find_least_lead(const Arguments& arguments) {
  const Settings given = settings_from(arguments);
  const Settings settings = simulated_settings(given, arguments);
  if (settings.text("sim.clock") != "live" && !has_transport(settings)) {
    throw InputError(
        "--find-lead needs sim.clock=live, a posed radio.profile or sim.host_delay_us, since "
        "otherwise nothing is ever late");
  }
  if (settings.is_set("radio.tx_lead_us")) {
    throw InputError("--find-lead sets radio.tx_lead_us itself");
  }
  const std::optional<fs::path> folder =
      latency_folder_from(arguments, output_guard_from(arguments, settings));
  const std::string seconds = arguments.value("--seconds").value_or(kLeadTrialSeconds);
  const int longest_samples = given.is_set("txdiv.delay_slots")
                                  ? longest_lead_samples(settings.integer("txdiv.delay_slots"))
                                  : kLongestLeadSamples;

  const auto try_lead = [&](int lead_us) -> std::optional<LeadTrial> {
    Settings trial = given;  // Without the delay that the profile's own lead needs.
    trial.set("radio.tx_lead_us", std::to_string(lead_us));
    trial = posed_link_settings(trial);
    fmt::print(stderr, "radio.tx_lead_us={}\n", lead_us);
    Console console(true);
    const TracedRun run = run_traced(trial, seconds, console);
    if (run.reports.nodeb.interrupted || run.reports.ue.interrupted) return std::nullopt;
    return lead_trial(lead_us, make_link_config(trial).diversity.delay_slots,
                      measure_latency(run.link));
  };
  const LeadSweep sweep = sweep_leads(samples_to_us(longest_samples), try_lead);
  // Each trial has its own lead and delay.
  Json about_run = provenance(with_offline_defaults(settings));
  about_run["settings"].erase("radio.tx_lead_us");
  if (!given.is_set("txdiv.delay_slots")) about_run["settings"].erase("txdiv.delay_slots");
  const std::string origin = latency_command_line(given, "--find-lead --seconds " + seconds);
  publish_latency(
      arguments, folder,
      {lead_sweep_json(sweep), lead_sweep_text(sweep), lead_sweep_report(sweep, origin)},
      about_run);
  return sweep.least_lead_us ? kExitSuccess : kExitFailure;
}

int run_latency(const Arguments& arguments) {
  if (arguments.has("--join")) return join_given_traces(arguments);
  return arguments.has("--find-lead") ? find_least_lead(arguments) : measure_own_link(arguments);
}

}  // namespace

Command latency_command() {
  return {
      .name = "latency",
      .summary = "Measure the feedback loops of a link on a private simulated air, or of traces",
      .example = "utralab latency --seconds 10 --set txdiv.delay_slots=2 --out latency",
      .flags = common_flags({
          {"--out", "DIR", "Where report.html, latency.json and perfetto.json go"},
          force_flag(),
          {.name = "--join",
           .value_name = "A B",
           .help = "Run nothing, and read the files that the ends wrote with --trace",
           .words = 2},
          {"--find-lead", "", "Find the least radio.tx_lead_us that this host sustains"},
      }),
      .run = run_latency};
}

}  // namespace utralab
