// utralab emulate: a network USRP on loopback, for any UHD program.
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <thread>

#include "common/base/instruction_set.h"
#include "common/control/end/console.h"
#include "common/control/program/common_flags.h"
#include "common/control/program/process_usage.h"
#include "common/control/settings/setting_warnings.h"
#include "common/runtime/stop_signals.h"
#include "tools/cli/commands.h"
#include "tools/cli/emulator_settings.h"
#include "tools/sweep/offline_settings.h"

namespace utralab {
namespace {

int run_emulate(const Arguments& arguments) {
  Settings settings = settings_from(arguments);
  if (!settings.is_set("radio.profile")) settings.set("radio.profile", "n310");
  const std::optional<SampleTime> samples = run_samples_from(arguments);
  warn_of_settings({settings, with_channel_defaults(settings), use::kEmulate});
  use_instruction_set(settings.text("runtime.instruction_set"));
  hold_stop_signals(true);
  emulator::Emulator device(emulator_config_from(settings));
  const WallTimer wall;

  // With --json, standard output is for the one object alone.
  std::FILE* console = arguments.has("--json") ? stderr : stdout;
  fmt::print(console, "{}\n", device.uhd_arguments());
  std::fflush(console);
  warn_of_emulator_host();
  if (device.priority_refused()) warn_of_refused_realtime();

  while (!take_stop_signal() && (!samples || wall.seconds() < air_seconds(*samples))) {
    device.check();
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
  Json figures{{"device_args", device.uhd_arguments()},
               {"air_seconds", wall.seconds()},
               {"cpu_seconds", process_cpu_seconds()},
               {"peak_memory_mb", process_peak_memory_mb()}};
  figures.update(device.finish());
  print_report(figures, with_channel_defaults(settings), arguments.has("--json"));
  return kExitSuccess;
}

}  // namespace

Command emulate_command() {
  return {.name = "emulate",
          .summary = "Serve an N310 or N320 on 127.0.0.1 to any UHD program, on the simulated air",
          .example = "utralab emulate --seconds 60 --set radio.profile=n310 --set sim.air=bench",
          .flags = common_flags(),
          .run = run_emulate};
}

}  // namespace utralab
