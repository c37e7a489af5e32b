// utralab link: one operating point, offline, in one process.
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "common/base/instruction_set.h"
#include "common/control/end/end_report.h"
#include "common/control/program/common_flags.h"
#include "common/control/program/process_usage.h"
#include "common/control/settings/setting_warnings.h"
#include "common/runtime/thread_group.h"
#include "tools/cli/commands.h"
#include "tools/sweep/offline_settings.h"
#include "tools/sweep/results/results_json.h"

namespace utralab {
namespace {

constexpr auto kDefaultLinkSamples = static_cast<SampleTime>(2 * kSampleRateHz);
/// The DCH has 50 blocks a second, and its outer loop needs several errors to settle.
constexpr auto kDefaultDchSamples = static_cast<SampleTime>(20 * kSampleRateHz);
/// Few, so that each is long against the fading.
constexpr int kLinkBatches = 8;

std::vector<Tally> measure_in_batches(LinkPoint& link, SampleTime end) {
  if (!link.wait_for_link(end)) return {link.measure_until(end)};
  const SampleTime start = link.ue().latest().samples;
  std::vector<Tally> batches;
  for (int batch = 1; batch <= kLinkBatches; ++batch) {
    batches.push_back(link.measure_until(start + (end - start) * batch / kLinkBatches));
  }
  return batches;
}

void print_estimate(const Estimate& measured) {
  std::string text = "-";
  if (measured.value) {
    text =
        fmt::format("{:.{}g}", *measured.value, measured.figure.kind == FigureKind::total ? 15 : 5);
  }
  if (measured.interval) {
    text = fmt::format("{:<10} {:.0f} % interval {:.5g} to {:.5g}", text, 100 * kConfidence,
                       measured.interval->low, measured.interval->high);
  }
  fmt::print("{:<20} {}\n", measured.figure.name, text);
}

int run_link(const Arguments& arguments) {
  const WallTimer wall;
  const Settings settings = settings_from(arguments);
  const SampleTime samples = run_samples_from(arguments).value_or(
      settings.text("service") == "dch" ? kDefaultDchSamples : kDefaultLinkSamples);
  use_instruction_set(settings.text("runtime.instruction_set"));
  LinkPoint link(settings);
  const Settings used = with_offline_defaults(settings);
  warn_of_settings({settings, used, use::kLink});

  // Such a thread treats denormals as those of the live link do.
  std::vector<Tally> batches;
  ThreadGroup thread;
  thread.spawn("link", 0, [&] { batches = measure_in_batches(link, samples); });
  thread.join();
  thread.rethrow_failure();

  std::vector<Estimate> estimates;
  for (const Figure& figure : link_point_figures(settings)) {
    estimates.push_back(estimate(figure, batches));
  }
  const LinkStatus& ue = link.ue().latest();
  Json figures{{"air_seconds", air_seconds(ue.samples)},
               {"wall_seconds", wall.seconds()},
               {"cpu_seconds", process_cpu_seconds()},
               {"link_up_ms",
                link.ue().has_been_up() ? Json(air_seconds(1000 * ue.link_up_sample)) : Json()}};
  const bool as_json = arguments.has("--json");
  if (as_json) {
    figures.update(estimates_json(estimates));
    figures["confidence"] = kConfidence;
  } else {
    for (const Estimate& measured : estimates) print_estimate(measured);
  }
  print_report(figures, used, as_json);

  EndReport report;
  report.run.link = link.ue();
  require_link(report, settings);
  require_right_payloads(report);
  if (ue.delivered_bits == 0 && ue.first_transmission_errors > 0) {
    fmt::print(
        stderr,
        "warning: the link was up, and delivered nothing: the signal is too weak for its format\n");
  }
  return kExitSuccess;
}

}  // namespace

Command link_command() {
  return {.name = "link",
          .summary =
              "Measure one operating point offline, for 2 s of air time (a DCH: 20) or --seconds",
          .example = "utralab link --set channel.model=veh-a --set channel.geometry_db=10",
          .flags = common_flags(),
          .run = run_link};
}

}  // namespace utralab
