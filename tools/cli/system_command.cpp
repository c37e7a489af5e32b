// utralab system: one drop of a loaded network.
#include <fmt/core.h>
#include <sys/resource.h>
#include <nlohmann/json.hpp>

#include <cerrno>
#include <chrono>
#include <ctime>
#include <filesystem>
#include <fstream>
#include <system_error>

#include "common/base/error.h"
#include "common/base/instruction_set.h"
#include "common/control/end/end_report.h"
#include "common/control/program/common_flags.h"
#include "tools/cli/commands.h"
#include "tools/syssim/results/system_figures.h"
#include "tools/syssim/results/system_report.h"

namespace utralab {
namespace {

constexpr int kSystemFormatVersion = 1;
constexpr double kSingleRayDropSeconds = 60;
constexpr double kArrayDropSeconds = 2;

double process_cpu_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

double process_peak_memory_mb() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) / 1024;
}

double seconds_to_measure(const Arguments& arguments, const SystemConfig& config) {
  const std::optional<SampleTime> samples = run_samples_from(arguments);
  if (!samples) return config.is_single_ray() ? kSingleRayDropSeconds : kArrayDropSeconds;
  return std::max(air_seconds(*samples), config.tti_seconds());
}

/// Before the work, so that a bad name costs no time and no input.
void check_report_path(const std::string& path, const Arguments& arguments,
                       const Settings& settings) {
  const std::span<const std::string> configs = arguments.values("--config");
  std::vector<std::string> inputs(configs.begin(), configs.end());
  if (settings.is_set("channel.profile")) inputs.push_back(settings.text("channel.profile"));
  std::error_code absent;
  for (const std::string& input : inputs) {
    if (std::filesystem::equivalent(path, input, absent)) {
      throw InputError(fmt::format("--report would overwrite the input '{}'", input));
    }
  }
  // A pipe's reader would take this trial for the end of the file.
  if (!std::filesystem::is_fifo(path, absent) && !std::ofstream(path, std::ios::app)) {
    throw InputError(
        fmt::format("cannot write '{}': {}", path, std::generic_category().message(errno)));
  }
}

int run_system(const Arguments& arguments) {
  const auto started = std::chrono::steady_clock::now();
  const Settings settings = with_system_defaults(settings_from(arguments));
  const SystemConfig config = make_system_config(settings);
  const double seconds = seconds_to_measure(arguments, config);
  use_instruction_set(settings.text("runtime.instruction_set"));
  const std::optional<std::string> report_path = arguments.value("--report");
  if (report_path) check_report_path(*report_path, arguments, settings);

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
  if (report_path) system_report(settings, drop, counts).write(*report_path);
  const std::chrono::duration<double> wall = std::chrono::steady_clock::now() - started;
  figures.update(Json{{"sectors", counts.sectors.size()},
                      {"users", counts.users.size()},
                      {"air_seconds", counts.seconds},
                      {"settle_seconds", settled_seconds},
                      {"wall_seconds", wall.count()},
                      {"cpu_seconds", process_cpu_seconds()},
                      {"measured_cpu_seconds", measured_cpu_seconds},
                      {"peak_memory_mb", process_peak_memory_mb()}});
  const bool as_json = arguments.has("--json");
  if (as_json) figures["format_version"] = kSystemFormatVersion;
  print_report(figures, settings, as_json);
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
                "Write the distributions, the analytic estimate and a coverage map as HTML"}}),
          .run = run_system};
}

}  // namespace utralab
