#include "tools/cli/wire_transport.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "common/base/error.h"
#include "common/base/instruction_set.h"
#include "common/control/live/live_settings.h"
#include "common/control/settings/all_options.h"
#include "common/control/settings/radio_carriers.h"
#include "common/control/settings/radio_settings.h"
#include "tools/cli/emulator_settings.h"
#include "tools/emulator/wire/network_namespace.h"
#include "tools/simradio/device/device_model.h"

namespace utralab {
namespace {

void require_named_namespaces(const Settings& settings) {
  if (settings.text("traffic") != "ip") return;
  if (settings.is_set("ip.nodeb_netns") && settings.is_set("ip.ue_netns")) return;
  throw InputError(
      "with sim.transport=wire the ends run in a network namespace that nothing else can reach, so "
      "traffic=ip needs both ip.nodeb_netns and ip.ue_netns");
}

/// The packets between the Node B's core and the emulator then stay in one CPU's cache. The other
/// threads go where there is room: UHD's, which brings the radio's reports, must not starve.
void share_a_cpu_if_few(Settings& settings) {
  constexpr int kAmpleCpus = 4;
  if (settings.is_set("runtime.core_cpu") || usable_cpus() >= kAmpleCpus) return;
  int cpu = 0;
  while (!is_usable_cpu(cpu)) ++cpu;
  settings.set("runtime.core_cpu", std::to_string(cpu));
}

}  // namespace

WireTransport::WireTransport(const Settings& settings) {
  require_named_namespaces(settings);
  Settings of_nodeb = settings;
  of_nodeb.set("emulator.role", "nodeb");
  share_a_cpu_if_few(of_nodeb);
  const emulator::EmulatorConfig config = emulator_config_from(of_nodeb);
  use_instruction_set(settings.text("runtime.instruction_set"));
  emulator::enter_private_network();
  emulator_.emplace(config);
  warn_of_emulator_host();

  const std::string own = settings.is_set("radio.args") ? settings.text("radio.args") + "," : "";
  std::string radio_args = emulator_->uhd_arguments();
  radio_args.erase(0, radio_args.find(',') + 1);  // The type is the profile's.
  // A real radio does not transmit until it is given a carrier and a gain.
  const double gain_db =
      settings.is_set("radio.tx_gain_db")
          ? settings.real("radio.tx_gain_db")
          : device_model_named(named_profile(settings).device).tx_gain.nominal_db();
  nodeb_settings_ = {"radio.pose=false", "radio.args=" + own + radio_args,
                     fmt::format("radio.downlink_hz={}", carriers_from(settings).downlink.hz),
                     fmt::format("radio.tx_gain_db={}", gain_db)};
  if (config.cpu) nodeb_settings_.push_back(fmt::format("runtime.core_cpu={}", *config.cpu));
}

void WireControl::read_state(ControlReply reply) {
  if (!wire_) return ends_.read_state(reply);
  ends_.read_state([reply = std::move(reply)](ControlStatus status, Json state) {
    if (status == ControlStatus::ok && !state["ends"].empty()) {
      const Json of_ue = state["ends"].back()["settings"];
      for (const char* key : kLiveRadioKeys) {
        if (of_ue.contains(key)) state["ends"].front()["settings"][key] = of_ue[key];
      }
    }
    reply(status, state);
  });
}

void WireControl::change(const ChangeRequest& request, ControlReply reply) {
  if (!wire_) return ends_.change(request, reply);
  ends_.change(request, [=, this, reply = std::move(reply)](ControlStatus status,
                                                            const Json& answer) {
    for (const std::string key : kLiveRadioKeys) {
      if (status != ControlStatus::ok || request.check_only || !request.settings.contains(key)) {
        continue;
      }
      Settings changed(all_options());  // It reads a number as the ends have.
      changed.set(key, request.settings.at(key));
      wire_->emulator().steer_channel(key, fmt::format("{}", changed.real(key)));
    }
    reply(status, answer);
  });
}

}  // namespace utralab
