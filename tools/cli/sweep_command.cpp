// utralab sweep: a campaign of points, on all cores or under mpirun.
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <cerrno>
#include <chrono>
#include <fstream>
#include <system_error>

#include "common/base/error.h"
#include "common/base/instruction_set.h"
#include "common/control/program/common_flags.h"
#include "tools/cli/commands.h"
#include "tools/sweep/campaign/campaign_file.h"
#include "tools/sweep/results/results_csv.h"
#include "tools/sweep/results/results_json.h"
#include "tools/sweep/results/results_view.h"
#include "tools/sweep/run/runner.h"

namespace utralab {
namespace {

constexpr const char* kSweepCsvName = "results.csv";
constexpr const char* kSweepReportName = "report.html";

std::optional<int> sweep_jobs_from(const Arguments& arguments) {
  const std::optional<std::string> text = arguments.value("--jobs");
  if (!text) return std::nullopt;
  return static_cast<int>(
      std::get<std::int64_t>(parse_value("--jobs", IntegerRange{1, 1024}, *text)));
}

CampaignOverrides campaign_overrides_from(const Arguments& arguments) {
  CampaignOverrides overrides;
  const Settings settings = settings_from(arguments);
  for (const auto& [key, value] : settings.entries()) {
    if (settings.is_set(key)) overrides.settings[key] = setting_text(value);
  }
  if (const auto samples = run_samples_from(arguments)) overrides.seconds = air_seconds(*samples);
  return overrides;
}

std::filesystem::path sweep_folder_from(const Arguments& arguments) {
  std::filesystem::path folder = arguments.value("--out").value_or("");
  if (folder.empty()) throw InputError("--out needs the name of a folder for the results");
  std::error_code unreadable;
  if (arguments.has("--force") || exists(folder / kCheckpointName, unreadable)) return folder;
  for (const char* name : {kSweepCsvName, kSweepReportName}) {
    if (exists(folder / name, unreadable)) {
      throw InputError(fmt::format("{} exists, with no checkpoint beside it; --force overwrites it",
                                   (folder / name).string()));
    }
  }
  return folder;
}

void write_sweep_files(const std::filesystem::path& folder, const Campaign& campaign,
                       const CampaignResults& results) {
  std::ofstream csv(folder / kSweepCsvName, std::ios::binary);
  csv << results_csv(results);
  csv.close();
  if (!csv) {
    throw std::system_error(errno, std::generic_category(),
                            "cannot write " + (folder / kSweepCsvName).string());
  }
  results_report(campaign, results).write(folder / kSweepReportName);
}

int lead_sweep(const Arguments& arguments, Workers& workers) {
  const auto started = std::chrono::steady_clock::now();
  const std::filesystem::path folder = sweep_folder_from(arguments);
  const Campaign whole =
      read_campaign(arguments.values("FILE").back(), campaign_overrides_from(arguments));
  const Campaign campaign = select_points(whole, arguments.values("--only"));
  use_instruction_set(campaign.instruction_set);

  Checkpoint checkpoint(folder, whole, arguments.has("--force"));
  // After a kill, older results must not pass for this run's.
  for (const char* name : {kSweepCsvName, kSweepReportName}) std::filesystem::remove(folder / name);
  const CampaignResults results = run_campaign(campaign, checkpoint, workers, stderr);
  write_sweep_files(folder, campaign, results);

  if (arguments.has("--json")) {
    Json json = results_json(campaign, results);
    json["wall_seconds"] =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count();
    fmt::print("{}\n", json.dump(2, ' ', false, Json::error_handler_t::replace));
  } else {
    fmt::print("{}Wrote {} and {}\n", results_text(campaign, results),
               (folder / kSweepCsvName).string(), (folder / kSweepReportName).string());
  }
  if (results.failures() == 0) return kExitSuccess;
  std::fflush(stdout);
  throw std::runtime_error(
      fmt::format("requirements not met: {} of {}", results.failures(), results.requirements()));
}

int run_sweep(const Arguments& arguments) {
  const std::optional<int> given_jobs = sweep_jobs_from(arguments);
  const Ranks ranks;
  const int jobs = given_jobs.value_or(ranks.count() > 1 ? 1 : usable_cpus());
  if (ranks.own() > 0) {
    serve_first_rank(ranks, jobs);
    return kExitSuccess;
  }
  Workers workers(ranks, jobs);
  return lead_sweep(arguments, workers);
}

}  // namespace

Command sweep_command() {
  return {.name = "sweep",
          .summary =
              "Run a campaign of points on all cores, or under mpirun. --seconds is each "
              "point's limit",
          .example = "utralab sweep tools/scenarios/ts25101-hsdpa.toml --out results",
          .flags = common_flags({
              {"FILE", "PATH", "The campaign, in TOML"},
              {"--out", "DIR", "Where results.csv, report.html and the checkpoint go; required"},
              {"--only", "GROUP|KEY=VALUE", "Run only these points; repeatable"},
              {"--jobs", "N", "Threads. Unset, it is one for each CPU, or one a rank under mpirun"},
              {"--force", "", "Discard the folder's checkpoint and results, and start afresh"},
          }),
          .run = run_sweep};
}

}  // namespace utralab
