#include "common/control/end/station.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "common/base/error.h"
#include "common/base/instruction_set.h"
#include "common/control/program/process_usage.h"
#include "common/control/program/used_settings.h"
#include "common/control/settings/ip_settings.h"
#include "common/control/settings/radio_settings.h"
#include "common/radio/recording/replay_radio.h"
#include "common/radio/round_trip.h"

namespace utralab {
namespace {

std::filesystem::path recording_stem(const std::filesystem::path& folder, Role role,
                                     const char* direction) {
  return folder / fmt::format("{}-{}", role_name(role), direction);
}

/// A recording waits for the core, as the lockstep clock does, and ends the run when it ends.
std::unique_ptr<Radio> open_replay(const Replay& replay, int antennas, DriverConfig& driver) {
  if (std::ssize(replay.recording.antennas) != antennas) {
    throw InputError(fmt::format(
        "ue.antennas is {}, and the number of channels in {} is {}; change it, or give --channel",
        antennas, replay.recording.path.string(), replay.recording.antennas.size()));
  }
  auto radio = std::make_unique<ReplayRadio>(replay.recording, replay.tuning);
  driver.run_samples = std::min(driver.run_samples, radio->samples());
  driver.lockstep = true;
  driver.realtime_priority = 0;
  return radio;
}

/// In lockstep a radio cannot stream before its peers do, so a simulated one is asked.
double round_trip_us_of(Radio& radio, bool lockstep) {
  if (lockstep) return radio.control("round_trip_us").value_or(0);
  return 1e6 * measure_round_trip_s(radio).value_or(0);
}

std::unique_ptr<IpBridge> open_bridge(Core& core, const Settings& settings, Role role) {
  if (core.packet_port(0) == nullptr) return nullptr;
  std::vector<PacketPort*> ports(role == Role::nodeb ? settings.integer("cell.ues") : 1);
  for (int ue = 0; ue < std::ssize(ports); ++ue) ports[ue] = core.packet_port(ue);
  return std::make_unique<IpBridge>(make_tun_config(settings, role, settings.integer("ue.index")),
                                    std::move(ports));
}

}  // namespace

void claim_recordings(OutputGuard& guard, const std::filesystem::path& folder, Role role) {
  for (const char* direction : {"rx", "tx"}) {
    claim_recording(guard, recording_stem(folder, role, direction));
  }
}

Station::Station(Role role, const CoreFactory& make_core, const Settings& settings,
                 const RunPlan& plan) {
  RadioConfig radio = make_radio_config(settings, radio_profile_from(settings), role);
  driver_config_ = make_driver_config(settings);
  driver_config_.run_samples = plan.samples;
  driver_config_.stay_on_air = plan.stay_on_air;
  const bool lockstep = driver_config_.lockstep || plan.replay;

  use_instruction_set(settings.text("runtime.instruction_set"));
  ConfiguredCore made = make_core(settings, lockstep ? CodingMode::wait : CodingMode::drop_late);
  core_ = std::move(made.core);
  bridge_ = open_bridge(*core_, settings, role);
  link_ = made.link;
  prepare_change_ = made.prepare_change;
  driver_config_.lead_samples = link_.tx_lead_samples;
  radio.rx.antennas = core_->rx_antennas();
  radio.tx.antennas = core_->tx_antennas();
  radio_ = plan.replay ? open_replay(*plan.replay, radio.rx.antennas, driver_config_)
                       : open_uhd_radio(radio);
  // With a transport, the lead may have nothing to spare.
  driver_config_.saves_wake_ups =
      !lockstep && !driver_config_.rx_thread && radio_->control("round_trip_us").value_or(1) == 0;
  // With a thread that reads ahead, whether a packet is late would depend on the host.
  if (lockstep && radio_->control("round_trip_us")) {
    driver_config_.rx_thread = driver_config_.tx_thread = false;
  }

  const std::string about_run = indented_json(provenance(with_link_defaults(settings)));
  if (plan.trace_file) {
    trace_ =
        std::make_unique<TraceWriter>(trace_path(*plan.trace_file, role),
                                      TraceInfo{role, lockstep, link_.tx_lead_samples, about_run,
                                                round_trip_us_of(*radio_, lockstep)},
                                      plan.overwrite);
    core_->trace().connect(trace_->sink());
    radio_->trace().connect(trace_->sink());
  }
  if (!plan.recording_folder) return;
  for (const auto& [direction, chain] : {std::pair{"rx", radio.rx}, {"tx", radio.tx}}) {
    const RecordingInfo info{
        .stem = recording_stem(*plan.recording_folder, role, direction),
        .antennas = chain.antennas,
        .carrier_hz = chain.carrier_hz,
        .description = fmt::format("UMTS FDD, {} of {}", direction, program_name(role)),
        .hardware = plan.replay ? "Replay of a recording"
                                : "UHD device of type " + radio.device_args.at("type"),
        .provenance = about_run};
    recorders_.push_back(std::make_unique<Recorder>(
        info, plan.overwrite, lockstep ? Recorder::WhenBehind::wait : Recorder::WhenBehind::drop));
  }
}

bool Station::start() {
  Recorders recorders;
  if (!recorders_.empty()) recorders = {recorders_.front().get(), recorders_.back().get()};
  driver_ = std::make_unique<CoreDriver>(*core_, *radio_, recorders, driver_config_);
  return driver_config_.realtime_priority == 0 || (lock_memory() && !driver_->priority_refused());
}

void Station::change(const DiversityConfig& diversity, int sfn, bool restarts_loop) {
  LinkConfig changed = link_;
  changed.diversity = diversity;
  change_ = prepare_change_(changed);
  change_->sfn = sfn;
  change_->restarts_loop = restarts_loop;
  link_ = changed;
  driver_->watch().submit(*change_);
}

void Station::stop() {
  driver_->stop();
  if (trace_) trace_->flush();
}

std::optional<EndReport> Station::report() {
  for (const auto& recorder : recorders_) recorder->check();
  const std::optional<Telemetry> run = driver_->result();
  if (trace_) trace_->flush();
  if (!run) return std::nullopt;
  if (trace_) trace_->note_run_end(run->link.latest().samples);
  EndReport report{.run = *run};
  for (const auto& recorder : recorders_) {
    recorder->finish();
    report.unrecorded_samples += recorder->dropped_samples();
  }
  if (bridge_) report.packets = bridge_->counts();
  report.cpu_seconds = process_cpu_seconds();
  report.peak_memory_mb = process_peak_memory_mb();
  report.realtime = driver_config_.realtime_priority > 0 && !driver_->priority_refused();
  report.interrupted = run->link.latest().samples < driver_config_.run_samples;
  return report;
}

}  // namespace utralab
