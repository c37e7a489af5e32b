#include "tools/cli/emulator_settings.h"

#include <fmt/core.h>

#include "common/base/error.h"
#include "common/control/settings/radio_carriers.h"
#include "common/control/settings/radio_settings.h"
#include "tools/emulator/wire/network_namespace.h"
#include "tools/emulator/wire/socket.h"

namespace utralab {

emulator::EmulatorConfig emulator_config_from(Settings settings) {
  const RadioProfile named = named_profile(settings);
  if ((named.device != "n310" && named.device != "n320") || named.hardware.boards > 1) {
    throw InputError("the emulator is one N310 or N320; set radio.profile to n310 or n320");
  }
  if (settings.text("sim.clock") != "live") {
    throw InputError("the emulator needs sim.clock=live, since UHD's own driver keeps wall time");
  }
  settings.set("radio.pose", "true");
  settings.set("sim.transport", "direct");
  const std::string role = settings.is_set("emulator.role") ? settings.text("emulator.role") : "";
  const Carriers carriers = carriers_from(settings);
  emulator::EmulatorConfig config{
      .device_args = make_listener_config(settings, radio_profile_from(settings),
                                          role == "nodeb" ? Role::nodeb : Role::ue)
                         .device_args,
      .downlink_hz = carriers.downlink.hz,
      .uplink_hz = carriers.uplink.hz};
  if (role.empty()) config.device_args.erase("role");
  if (settings.is_set("emulator.uhd_version")) {
    config.uhd_minor_version = std::stoi(settings.text("emulator.uhd_version").substr(2));
  }
  // Hardware never waits for the host, so it runs above the radio's threads.
  const DriverConfig driver = make_driver_config(settings);
  if (driver.realtime_priority > 0)
    config.realtime_priority = std::min(driver.realtime_priority + 2, 99);
  config.cpu = driver.core_cpu;
  return config;
}

void warn_of_emulator_host() {
  constexpr int kLeastBufferBytes = 2'500'000;
  if (!emulator::uhd_can_resolve_loopback()) {
    fmt::print(
        stderr,
        "warning: UHD finds no host where 127.0.0.1 is the only address; run `ip address add "
        "127.0.0.2/8 dev lo`\n");
  }
  if (emulator::socket_buffer_limits().receive_bytes < kLeastBufferBytes) {
    fmt::print(stderr,
               "warning: this host's socket buffers are small, so a short stall loses packets; run "
               "`sudo sysctl -w net.core.rmem_max=25000000 net.core.wmem_max=25000000`\n");
  }
}

}  // namespace utralab
