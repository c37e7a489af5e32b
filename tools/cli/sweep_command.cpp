// utralab sweep: a campaign of points, on all cores or under mpirun.
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <csignal>

#include "common/base/error.h"
#include "common/base/instruction_set.h"
#include "common/base/text.h"
#include "common/control/program/common_flags.h"
#include "common/control/program/process_usage.h"
#include "common/control/program/program_folder.h"
#include "common/runtime/stop_signals.h"
#include "tools/cli/commands.h"
#include "tools/sweep/campaign/campaign_file.h"
#include "tools/sweep/results/results_json.h"
#include "tools/sweep/results/results_view.h"
#include "tools/sweep/run/runner.h"
#include "tools/sweep/run/sweep_folder.h"
#include "tools/sweep/smoke.h"

namespace utralab {
namespace {

namespace fs = std::filesystem;

/// A file, or else a shipped scenario. A folder does not count, since --out may have that name.
fs::path campaign_path(const std::string& name) {
  std::error_code absent;
  const fs::file_status status = fs::status(name, absent);
  if (fs::path(name).has_parent_path() || (exists(status) && !is_directory(status))) return name;

  const std::string wanted = lower_case(name);
  std::vector<std::string> names;
  for (const auto& entry : fs::directory_iterator(shared_data_folder() / "scenarios", absent)) {
    const fs::path& file = entry.path();
    if (file.extension() != ".toml") continue;
    if (file.stem() == wanted || file.filename() == wanted) return file;
    names.push_back(file.stem());
  }
  std::ranges::sort(names);
  const std::vector<std::string_view> views(names.begin(), names.end());
  throw InputError(fmt::format("{} is neither a file nor a shipped scenario{} The scenarios: {}",
                               in_quotes(name), suggestion(near_names(wanted, views)),
                               fmt::join(names, ", ")));
}

CampaignOverrides campaign_overrides_from(const Arguments& arguments, const Settings& settings) {
  CampaignOverrides overrides;
  for (const auto& [key, value] : settings.entries()) {
    if (settings.is_set(key)) overrides.settings[key] = setting_text(value);
  }
  if (const auto samples = run_samples_from(arguments)) overrides.seconds = air_seconds(*samples);
  return overrides;
}

fs::path sweep_folder_from(const Arguments& arguments) {
  fs::path folder = arguments.value("--out").value_or("");
  if (folder.empty()) throw InputError("--out needs the name of a folder for the results");
  for (const auto& [flag, other] : {std::pair{"--smoke", "--seconds"}, {"--no-run", "--force"}}) {
    if (arguments.has(flag) && arguments.has(other)) {
      throw InputError(fmt::format("{} takes no {}", flag, other));
    }
  }
  if (arguments.has("--no-run") && !holds_data(folder / kCheckpointName)) {
    throw InputError(fmt::format("--no-run finds no checkpoint in '{}'", folder.string()));
  }
  return folder;
}

OutputGuard sweep_guard_from(const Arguments& arguments, const fs::path& file,
                             const Campaign& campaign) {
  OutputGuard guard(arguments.has("--force"));
  guard.protect(file);
  for (const std::string& path : arguments.values("--config")) guard.protect(path);
  std::set<GivenSettings> profiles;
  for (const PointGroup& group : campaign.groups) {
    for (const CampaignPoint& point : group.points) {
      for (const auto& setting : point.settings) {
        if (setting.first.ends_with(".profile")) profiles.insert({setting});
      }
    }
  }
  for (const GivenSettings& profile : profiles) protect_profiles(guard, settings_of(profile));
  return guard;
}

/// It stays pending, and ends the program as soon as it is let in.
bool stop_signal_is_waiting() {
  sigset_t pending;
  sigpending(&pending);
  return std::ranges::any_of(std::array{SIGINT, SIGTERM}, [&](int signal) {
    struct sigaction action {};
    sigaction(signal, nullptr, &action);
    return sigismember(&pending, signal) == 1 && action.sa_handler != SIG_IGN;
  });
}

int report_sweep(const Arguments& arguments, const Campaign& campaign,
                 const CampaignResults& results, const ResultFiles& files, double wall_seconds) {
  if (arguments.has("--json")) {
    Json json = results_json(campaign, results);
    json["wall_seconds"] = wall_seconds;
    fmt::print("{}", indented_json(json));
  } else {
    fmt::print("{}Wrote {} and {}\n", results_text(campaign, results), files.csv.string(),
               files.report.string());
  }
  if (results.failures() == 0) return kExitSuccess;
  std::fflush(stdout);
  throw std::runtime_error(
      fmt::format("requirements not met: {} of {}", results.failures(), results.requirements()));
}

int lead_sweep(const Arguments& arguments, Workers& workers) {
  const WallTimer wall;
  const fs::path folder = sweep_folder_from(arguments);
  const fs::path file = campaign_path(arguments.values("FILE").back());
  const Settings given = settings_from(arguments);
  Campaign whole = read_campaign(file, campaign_overrides_from(arguments, given));
  Campaign selected = select_points(whole, arguments.values("--only"));
  warn_of_settings(whole, given);
  if (arguments.has("--smoke")) {
    whole = shortened_for_smoke(whole);
    selected = shortened_for_smoke(first_point_of_each_group(selected));
  }
  use_instruction_set(whole.instruction_set);

  claim_sweep_folder(sweep_guard_from(arguments, file, whole), folder);
  Checkpoint checkpoint(folder, whole, arguments.has("--force"));
  if (const std::set<std::string> keys = checkpoint.restore_defaults_of(whole); !keys.empty()) {
    fmt::print(stderr, "keeping the checkpoint's defaults for {}\n", fmt::join(keys, ", "));
    checkpoint.restore_defaults_of(selected);
  }

  hold_stop_signals(true);
  const CampaignResults results = run_campaign(selected, checkpoint, workers, stderr, [&] {
    return arguments.has("--no-run") || stop_signal_is_waiting();
  });
  if (results.unfinished_points() > 0) {
    if (!checkpoint.runs().empty()) {
      const ResultFiles files = partial_results_in(folder);
      write_results(files, whole, selected, checkpoint);
      fmt::print(stderr, "Wrote {} and {}\n", files.csv.string(), files.report.string());
    }
    hold_stop_signals(false);
    throw std::runtime_error(fmt::format("unfinished points: {} of {}", results.unfinished_points(),
                                         results.points.size()));
  }
  const ResultFiles files = finished_results_in(folder);
  write_results(files, whole, selected, checkpoint);
  remove_results(partial_results_in(folder));
  hold_stop_signals(false);
  return report_sweep(arguments, selected, results, files, wall.seconds());
}

int run_sweep(const Arguments& arguments) {
  const auto given_jobs = typed_flag<std::int64_t>(arguments, "--jobs", IntegerRange{1, 1024});
  hold_stop_signals(true);  // The threads that start now must leave them to this one.
  const Ranks ranks;
  const auto jobs = static_cast<int>(given_jobs.value_or(ranks.count() > 1 ? 1 : usable_cpus()));
  if (ranks.own() > 0) {
    hold_stop_signals(false);
    serve_first_rank(ranks, jobs);
    return kExitSuccess;
  }
  Workers workers(ranks, jobs);
  hold_stop_signals(false);
  try {
    return lead_sweep(arguments, workers);
  } catch (...) {
    hold_stop_signals(false);  // The runs that have begun may take long.
    throw;
  }
}

}  // namespace

Command sweep_command() {
  return {.name = "sweep",
          .summary =
              "Run a campaign of points on all cores, or under mpirun. --seconds is each "
              "point's limit",
          .example = "utralab sweep ts25101-hsdpa --out results",
          .flags = common_flags({
              {"FILE", "PATH", "The campaign, in TOML, or the name of a shipped scenario"},
              {"--out", "DIR", "Where results.csv, report.html and the checkpoint go; required"},
              {"--only", "GROUP|KEY=VALUE", "Run only these points; repeatable"},
              {"--jobs", "N", "Threads. Unset, it is one for each CPU, or one a rank under mpirun"},
              {"--smoke", "", "Try the first point of each group for a moment, and judge nothing"},
              {"--no-run", "", "Write the results that the checkpoint has so far"},
              {"--force", "", "Discard the folder's checkpoint, and overwrite its results"},
          }),
          .run = run_sweep};
}

}  // namespace utralab
