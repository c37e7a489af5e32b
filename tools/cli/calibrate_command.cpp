// utralab calibrate: a radio's TX-to-RX offset and antenna delays, as a file of settings.
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <cmath>

#include "common/base/air_time.h"
#include "common/control/live/control_target.h"
#include "common/control/program/used_settings.h"
#include "common/control/settings/link_settings.h"
#include "common/control/settings/radio_settings.h"
#include "tools/cli/bench_flags.h"
#include "tools/cli/commands.h"
#include "tools/lab/end_antennas.h"
#include "tools/lab/loopback_calibration.h"

namespace utralab {
namespace {

Json calibrated_antennas_json(const std::vector<CalibratedAntenna>& antennas) {
  Json list = Json::array();
  for (const CalibratedAntenna& antenna : antennas) {
    list.push_back({{"level_dbfs", antenna.level_dbfs},
                    {"delay_ns", antenna.delay_s ? Json(*antenna.delay_s * 1e9) : Json()}});
  }
  return list;
}

std::string calibration_toml(const LoopbackCalibration& result, const Settings& settings) {
  std::vector<long> delays_ns;
  delays_ns.reserve(result.tx.size());
  for (const CalibratedAntenna& antenna : result.tx) {
    delays_ns.push_back(std::lround(antenna.delay_s.value_or(0) * 1e9));
  }
  return fmt::format(
      "# With the corrections in use, the antennas were late by {:.2f} samples.\n"
      "[radio]\ntx_offset_samples = {}\ntx_delays_ns = \"{}\"\n\n# {}\n",
      fmt::join(result.residuals_samples, " "), std::lround(result.offset_samples),
      fmt::join(delays_ns, " "), compact_json(provenance(settings)));
}

int run_calibrate(const Arguments& arguments) {
  const Role role = bench_role_from(arguments);
  const Settings settings = bench_settings_from(arguments, use::kCalibrate);
  const RadioConfig config = make_loopback_config(settings, radio_profile_from(settings), role);
  const LoopbackCalibration result =
      calibrate_loopback(with_antennas(config, make_link_config(settings), role),
                         make_driver_config(settings).realtime_priority);
  const Settings used = with_link_defaults(settings);
  const bool usable = !has_problem(result.findings);
  if (arguments.has("--json")) {
    print_report({{"ok", usable},
                  {"tx_offset_samples", usable ? Json(result.offset_samples) : Json()},
                  {"tx", calibrated_antennas_json(result.tx)},
                  {"rx", calibrated_antennas_json(result.rx)},
                  {"residuals_samples", result.residuals_samples},
                  {"findings", findings_json(result.findings)}},
                 used, true);
  } else {
    fmt::print(stderr, "{}", findings_text(result.findings));
    if (usable) fmt::print("{}", calibration_toml(result, used));
  }
  return usable ? kExitSuccess : kExitFailure;
}

}  // namespace

Command calibrate_command() {
  return {.name = "calibrate",
          .summary = "Measure a radio's offset and antenna delays through a cable. It transmits",
          .example = "utralab calibrate --pose --set radio.profile=n310 > nodeb-timing.toml",
          .flags = bench_flags(),
          .run = run_calibrate};
}

}  // namespace utralab
