// utralab system: one drop of a loaded network.
#include <nlohmann/json.hpp>

#include <algorithm>

#include "common/base/instruction_set.h"
#include "common/control/program/common_flags.h"
#include "common/control/program/process_usage.h"
#include "common/control/program/provenance.h"
#include "common/control/settings/setting_warnings.h"
#include "tools/cli/commands.h"
#include "tools/sweep/offline_settings.h"
#include "tools/syssim/results/system_figures.h"
#include "tools/syssim/results/system_report.h"

namespace utralab {
namespace {

constexpr double kSingleRayDropSeconds = 60;
constexpr double kArrayDropSeconds = 2;

double seconds_to_measure(const Arguments& arguments, const SystemConfig& config) {
  const std::optional<SampleTime> samples = run_samples_from(arguments);
  if (!samples) return config.is_single_ray() ? kSingleRayDropSeconds : kArrayDropSeconds;
  return std::max(air_seconds(*samples), config.tti_seconds());
}

int run_system(const Arguments& arguments) {
  const WallTimer wall;
  const Settings given = settings_from(arguments);
  const Settings settings = with_system_defaults(given);
  const SystemConfig config = make_system_config(settings);
  const double seconds = seconds_to_measure(arguments, config);
  use_instruction_set(settings.text("runtime.instruction_set"));
  const std::optional<std::string> report_path = arguments.value("--report");
  if (report_path) output_guard_from(arguments, settings).claim(*report_path);
  const Settings used = with_network_defaults(settings);
  warn_of_settings({given, used, use::kSystem});

  SystemDrop drop(config);
  const double settled_seconds = drop.run(settings.real("system.settle_seconds")).seconds;
  const double cpu_before_seconds = process_cpu_seconds();
  const DropCounts counts = drop.run(seconds);
  const double measured_cpu_seconds = process_cpu_seconds() - cpu_before_seconds;

  Json figures = Json::object();
  const Tally tally = system_tally(drop, counts);
  for (const Figure& figure : system_figures()) {
    const auto [numerator, denominator] = tally.find(figure.name)->second;
    figures[std::string(figure.name)] = denominator > 0 ? Json(numerator / denominator) : Json();
  }
  if (report_path) {
    Json about_run = provenance(used);
    about_run["air_seconds"] = counts.seconds;
    write_whole_file(
        place_for_result(arguments, *report_path),
        with_provenance(system_report(settings, drop, counts).html(), indented_json(about_run)));
  }
  figures.update(Json{{"sectors", counts.sectors.size()},
                      {"users", counts.users.size()},
                      {"air_seconds", counts.seconds},
                      {"settle_seconds", settled_seconds},
                      {"wall_seconds", wall.seconds()},
                      {"cpu_seconds", process_cpu_seconds()},
                      {"measured_cpu_seconds", measured_cpu_seconds},
                      {"peak_memory_mb", process_peak_memory_mb()}});
  print_report(figures, used, arguments.has("--json"));
  return kExitSuccess;
}

}  // namespace

Command system_command() {
  return {.name = "system",
          .summary =
              "Simulate 57 loaded sectors, for 60 s of air time (with antenna arrays or "
              "multipath: 2) or --seconds",
          .example = "utralab system --set system.users_per_sector=100 --report system.html",
          .flags = common_flags(
              {{"--report", "FILE",
                "Write the distributions, the analytic estimate and a coverage map as HTML"},
               force_flag()}),
          .run = run_system};
}

}  // namespace utralab
