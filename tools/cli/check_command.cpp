// utralab check: the host and the radio against a configuration.
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>

#include "common/control/program/used_settings.h"
#include "common/control/settings/all_options.h"
#include "common/control/settings/link_settings.h"
#include "common/control/settings/radio_settings.h"
#include "tools/cli/bench_flags.h"
#include "tools/cli/commands.h"
#include "tools/cli/supervisor.h"
#include "tools/cli/wire_transport.h"
#include "tools/lab/end_antennas.h"
#include "tools/lab/host_check.h"
#include "tools/lab/radio_check.h"

namespace utralab {
namespace {

constexpr double kTrialSeconds = 0.9;  // Short of the first console line.
constexpr double kMostShareOfCpus = 0.7;

/// The settings that shape the work, and none that opens a device or a port.
bool shapes_the_load(std::string_view key) {
  constexpr auto kStarts = std::to_array<std::string_view>(
      {"cell.", "channel.", "dch.", "dpch.", "hsdpcch.", "hsdsch.", "hsscch.",
       "runtime.instruction_set", "service", "study.", "txdiv.", "ue.", "uplink."});
  return key != "ue.index" &&
         std::ranges::any_of(kStarts, [&](auto start) { return key.starts_with(start); });
}

/// The link and its channel, on the plain simulated radio.
Settings trial_settings(const Settings& settings, const LinkConfig& link) {
  Settings trial(all_options());
  for (const auto& [key, value] : settings.entries()) {
    if (shapes_the_load(key) && settings.is_set(key)) trial.set(key, setting_text(value));
  }
  trial.set("radio.tx_lead_us", fmt::format("{}", link.tx_lead_samples * 1e6 / kSampleRateHz));
  trial.set("sim.clock", "lockstep");
  return trial;
}

/// CPU time in lockstep hardly depends on what else the host does. It includes the program's start
/// and the simulated channel, so with `uhd_cpus` on top it errs on the safe side.
Finding time_trial_link(const Settings& settings, const LinkConfig& link, Role role, int cpus,
                        double uhd_cpus) {
  const Settings trial = trial_settings(settings, link);
  std::vector<std::string> words = private_air_arguments(trial);
  words.push_back(fmt::format("--seconds={}", kTrialSeconds));
  Console console(true);
  const LinkReports reports = supervise_link(words, console, trial);
  const EndReport& end = role == Role::nodeb ? reports.nodeb : reports.ue;
  double load = end.cpu_seconds / kTrialSeconds;
  Finding finding{CheckVerdict::ok, "CPU load",
                  fmt::format("{} took {:.2f} CPUs in a simulated run", program_name(role), load)};
  if (uhd_cpus > 0) finding.text += fmt::format(", or {:.2f} with UHD's", load += uhd_cpus);
  const int usable = std::min(cpus, 2);  // The core and the coding worker do nearly all of it.
  if (!end.run.link.has_been_up()) {
    finding.verdict = CheckVerdict::warning;
    finding.text += "; its link never came up";
    finding.remedy = "try these settings in `utralab demo`";
  } else if (load > kMostShareOfCpus * usable) {
    finding.verdict = load > usable ? CheckVerdict::problem : CheckVerdict::warning;
    finding.remedy = "lower ue.category, use fewer antennas, or use a faster host";
  }
  return finding;
}

Findings check_end(const Settings& settings, Role role, bool open_radio, RadioTrial& trial) {
  Findings findings;
  LinkConfig link;
  if (!attempt_step(findings, "settings", [&] { link = make_link_config(settings); })) {
    return findings;
  }
  const RadioProfile profile = radio_profile_from(settings);
  const std::optional<RadioConfig> radio =
      check_radio_settings(settings, link, profile, role, findings);

  const int priority = make_driver_config(settings).realtime_priority;
  const HostFacts host = gather_host_facts(priority);
  const RadioConfig counts = with_antennas({}, link, role);
  const Findings of_host =
      check_host(host, {.realtime = priority > 0,
                        .lead_s = link.tx_lead_samples / kSampleRateHz,
                        .channels = std::max(counts.tx.antennas, counts.rx.antennas),
                        .profile = profile});
  std::ranges::copy(of_host, std::back_inserter(findings));
  if (radio && open_radio && !has_problem(of_host)) {
    trial = check_radio(*radio, link.tx_lead_samples);
    std::ranges::copy(trial.findings, std::back_inserter(findings));
  }
  if (has_problem(findings)) return findings;
  // The simulated radio's cost is in the trial already.
  const double uhd_cpus =
      radio && radio->device_args.at("type") != "utrasim" ? trial.driver_cpus.value_or(0) : 0;
  attempt_step(findings, "CPU load", [&] {
    findings.push_back(time_trial_link(settings, link, role, host.cpus, uhd_cpus));
  });
  return findings;
}

int run_check(const Arguments& arguments) {
  const Role role = bench_role_from(arguments);
  const Settings settings = bench_settings_from(arguments, use::kEnd);
  Settings of_end = settings;
  std::optional<WireTransport> wire;
  if (uses_wire(settings) && settings.boolean("radio.pose") && role == Role::nodeb) {
    for (const std::string& each : wire.emplace(settings).nodeb_settings()) of_end.assign(each);
  }
  RadioTrial trial;
  const Findings findings = check_end(of_end, role, !arguments.has("--no-radio"), trial);
  const auto count = [&](CheckVerdict verdict) {
    return std::ranges::count(findings, verdict, &Finding::verdict);
  };
  if (arguments.has("--json")) {
    print_report({{"ok", !has_problem(findings)},
                  {"end", role_name(role)},
                  {"problems", count(CheckVerdict::problem)},
                  {"warnings", count(CheckVerdict::warning)},
                  {"round_trip_us", trial.round_trip_us ? Json(*trial.round_trip_us) : Json()},
                  {"uhd_cpus", trial.driver_cpus ? Json(*trial.driver_cpus) : Json()},
                  {"findings", findings_json(findings)}},
                 with_link_defaults(settings), true);
  } else {
    fmt::print("{}\nproblems: {}, warnings: {}\n", findings_text(findings),
               count(CheckVerdict::problem), count(CheckVerdict::warning));
  }
  return has_problem(findings) ? kExitFailure : kExitSuccess;
}

}  // namespace

Command check_command() {
  return {.name = "check",
          .summary = "Tell whether this host and radio can run a configuration. It never transmits",
          .example = "utralab check --pose --set radio.profile=n310",
          .flags = bench_flags({{"--no-radio", "", "Check the settings and the host alone"}}),
          .run = run_check};
}

}  // namespace utralab
