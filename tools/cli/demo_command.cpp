// utralab demo: both ends of the link, as two processes on a private simulated air.
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>

#include "common/base/error.h"
#include "common/control/end/station.h"
#include "common/control/live/dashboard_server.h"
#include "common/control/live/metrics.h"
#include "common/control/program/common_flags.h"
#include "common/control/program/process_usage.h"
#include "common/control/settings/ip_settings.h"
#include "common/control/settings/radio_settings.h"
#include "common/control/settings/setting_warnings.h"
#include "tools/cli/commands.h"
#include "tools/cli/supervisor.h"
#include "tools/sweep/offline_settings.h"

namespace utralab {
namespace {

constexpr const char* kDefaultJsonSeconds = "10";

/// The programs check the rest themselves, the Node B first.
void check_demo_input(const Arguments& arguments, const Settings& settings) {
  run_samples_from(arguments);
  if (!radio_profile_from(settings).simulated) {
    throw InputError(
        "the demo needs a simulated radio.profile; on real radios, run utralab-nodeb and "
        "utralab-ue");
  }
  if (settings.integer("ue.index") != 0) {
    throw InputError("the demo gives each UE its ue.index; set cell.ues alone");
  }
  if (settings.text("traffic") == "ip") require_separate_namespaces(settings);
  OutputGuard guard = output_guard_from(arguments, settings);
  if (const std::optional<std::filesystem::path> folder = recording_folder_from(arguments)) {
    for (const Role role : {Role::nodeb, Role::ue}) claim_recordings(guard, *folder, role);
  }
  if (const auto path = arguments.value(kMetricsFlag)) guard.claim_to_update(*path);
}

std::vector<std::string> arguments_for_ends(const Arguments& arguments, const Settings& settings) {
  std::vector<std::string> words = private_air_arguments(settings);
  if (arguments.has("--seconds") || arguments.has("--json")) {
    words.push_back("--seconds=" + arguments.value("--seconds").value_or(kDefaultJsonSeconds));
  }
  if (const auto folder = arguments.value("--record")) words.push_back("--record=" + *folder);
  if (arguments.has("--force")) words.emplace_back("--force");
  return words;
}

bool any_overloaded(const LinkReports& reports) {
  const auto is_overloaded = [](const EndReport& end) { return end.run.load.overloaded; };
  return is_overloaded(reports.nodeb) || is_overloaded(reports.ue) ||
         std::ranges::any_of(reports.other_ues, is_overloaded);
}

Json demo_json(const LinkReports& reports, double wall_seconds) {
  const Json nodeb = end_json(reports.nodeb);
  const Json ue = end_json(reports.ue);
  double cpu_seconds = process_cpu_seconds() + reports.nodeb.cpu_seconds + reports.ue.cpu_seconds;
  double cell_goodput_mbps = reports.ue.run.link.figures().goodput_mbps;
  Json other_ues = Json::array();
  for (const EndReport& other : reports.other_ues) {
    cpu_seconds += other.cpu_seconds;
    cell_goodput_mbps += other.run.link.figures().goodput_mbps;
    other_ues.push_back(end_json(other));
  }
  Json figures{{"air_seconds", ue["air_seconds"]},
               {"wall_seconds", wall_seconds},
               {"cpu_seconds", cpu_seconds},
               {"link_up_ms", ue["link_up_ms"]},
               {"sync_losses", std::max(nodeb["sync_losses"], ue["sync_losses"])}};
  figures.update(link_json(reports.ue.run.link));
  figures.update(Json{{"acks_received", nodeb["acks"]},
                      {"slots", ue["slots"]},
                      {"late_slots", std::max(nodeb["late_slots"], ue["late_slots"])},
                      {"longest_data_gap_ms", ue["longest_data_gap_ms"]},
                      {"overloaded", any_overloaded(reports)},
                      {"nodeb", nodeb},
                      {"ue", ue}});
  if (!other_ues.empty()) {
    figures.update(Json{{"cell_goodput_mbps", cell_goodput_mbps}, {"other_ues", other_ues}});
  }
  if (!reports.emulator.is_null()) figures["emulator"] = reports.emulator;
  return figures;
}

int run_demo(const Arguments& arguments) {
  const WallTimer wall;
  const Settings given = settings_from(arguments);
  const Settings settings = posed_link_settings(given);
  check_demo_input(arguments, settings);

  const Settings used = with_offline_defaults(settings);
  warn_of_settings({given, used, use::kDemo});
  std::optional<MetricsFile> metrics;
  if (const auto path = arguments.value(kMetricsFlag)) metrics.emplace(*path, used);
  Console console(arguments.has("--json"));
  const LinkReports reports =
      supervise_link(arguments_for_ends(arguments, settings), console, settings,
                     {arguments.value(kDashboardFlag), metrics ? &*metrics : nullptr});
  print_report(demo_json(reports, wall.seconds()), used, arguments.has("--json"));
  warn_of_unrecorded_samples(reports.nodeb.unrecorded_samples + reports.ue.unrecorded_samples);
  if (metrics) metrics->check();
  std::vector<EndReport> ues = reports.other_ues;
  ues.insert(ues.begin(), reports.ue);
  for (const EndReport& ue : ues) {
    require_delivery(ue, any_overloaded(reports));
    require_link(ue, settings);
    require_right_payloads(ue);
  }
  return kExitSuccess;
}

}  // namespace

Command demo_command() {
  std::vector<Flag> flags = common_flags(recording_flags());
  std::ranges::copy(dashboard_flags(), std::back_inserter(flags));
  return {
      .name = "demo",
      .summary = "Run a Node B and a UE on a private simulated air, until Ctrl-C or --seconds",
      .example = "utralab demo --seconds 10 --set channel.model=veh-a --set channel.speed_kmh=30",
      .flags = flags,
      .run = run_demo};
}

}  // namespace utralab
