#include "tools/lab/radio_check.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "common/control/program/process_usage.h"
#include "common/control/settings/radio_settings.h"
#include "common/dsp/kernels.h"
#include "common/radio/driver/block_receiver.h"
#include "common/radio/round_trip.h"
#include "tools/lab/end_antennas.h"

namespace utralab {
namespace {

constexpr int kListeningBlocks = 1500;
constexpr int kMostSilentReads = 20;  // Two seconds of timeouts.

void note_estimates(const Settings& settings, const RadioProfile& profile, Findings& findings) {
  const auto is_estimate = [&](const std::string& key) {
    return std::ranges::count(profile.unmeasured, key) > 0 && !settings.is_set("radio." + key);
  };
  if (is_estimate("tx_offset_samples")) {
    findings.push_back(
        {CheckVerdict::warning, "offset",
         fmt::format("the profile's {} samples are an estimate", profile.tx_offset_samples),
         "measure it with `utralab calibrate`"});
  }
  if (profile.tx_lead_us && is_estimate("tx_lead_us")) {
    findings.push_back(
        {CheckVerdict::warning, "lead",
         fmt::format("the profile's {} us are an estimate", *profile.tx_lead_us),
         "run the link, and set the least radio.tx_lead_us that keeps late_slots low"});
  }
}

Finding readback_finding(const RadioReadback& radio) {
  return {CheckVerdict::ok, "radio",
          fmt::format("{} x {}: master clock {:.6g} MHz, {:.6g} Msps on {:.7g} MHz, {:.3g} MHz "
                      "filter, {} clock, {} "
                      "time{}",
                      radio.boards, radio.name, radio.master_clock_hz / 1e6, radio.rate_hz / 1e6,
                      radio.rx_carrier_hz / 1e6, radio.rx_bandwidth_hz / 1e6, radio.clock_source,
                      radio.time_source, radio.aligned_by_pps ? ", boards aligned" : "")};
}

void judge_levels(const std::array<double, kMaxAntennas>& powers, int antennas,
                  const ReceiverState& state, Findings& findings) {
  const AntennaSet dead = dead_antennas_among(powers, antennas);
  for (int i = 0; i < antennas; ++i) {
    Finding& level = findings.emplace_back(
        Finding{CheckVerdict::ok, fmt::format("antenna {}", i + 1),
                fmt::format("{:.1f} dBFS at a gain of {} dB", db_from_power(powers[i]),
                            state.gain_db.value_or(0))});
    if (!dead[i]) continue;
    level.verdict = CheckVerdict::warning;
    level.text += ", far below the strongest";
    level.remedy = "check its cable, and that it is on the profile's rx_port";
  }
  if (state.clipped_blocks > 0) {
    findings.push_back({CheckVerdict::warning, "clipping", "received samples reached full scale",
                        "add an attenuator, or lower radio.rx_gain_db"});
  }
  if (const std::int64_t gaps = state.overflows + state.lost_packets + state.restarts; gaps > 0) {
    findings.push_back({CheckVerdict::warning, "stream",
                        fmt::format("{} gaps in 0.4 s of samples", gaps),
                        "mend the host's warnings, or use fewer antennas"});
  }
}

/// The lead must also cover the core's work on a block.
Finding round_trip_finding(const RoundTripProbe& probe, int lead_samples) {
  constexpr double kCoreWorkUs = 100;
  const std::vector<double> times_s = probe.sorted_times_s();
  const double median_us = 1e6 * times_s[times_s.size() / 2];
  const double usual_most_us = 1e6 * times_s[times_s.size() * 9 / 10];
  const double lead_us = 1e6 * lead_samples / kSampleRateHz;
  Finding finding{
      CheckVerdict::ok, "round trip",
      fmt::format("{:.0f} us, and {:.0f} at most, {}; the lead is {:.0f} us", median_us,
                  1e6 * times_s.back(),
                  probe.used_stream() ? "from a received block to the radio's transmitter"
                                      : "from a received block to a reading of the radio's time",
                  lead_us)};
  if (usual_most_us + kCoreWorkUs <= lead_us) return finding;
  // A reading of the time may go through the device's own processor, so it proves nothing.
  const bool is_hopeless = probe.used_stream() && 1e6 * times_s.front() > lead_us;
  finding.verdict = is_hopeless ? CheckVerdict::problem : CheckVerdict::warning;
  finding.remedy = fmt::format(
      "set radio.tx_lead_us to {:.0f} or more, and txdiv.delay_slots to suit, or tune the host",
      100 * std::ceil((usual_most_us + kCoreWorkUs) / 100));
  return finding;
}

void listen_to_radio(Radio& radio, const RadioConfig& config, int lead_samples, RadioTrial& trial) {
  const int antennas = config.rx.antennas;
  ReceiveLevel level(radio, {.remove_dc = true}, false);
  BlockReceiver receiver(radio, level, antennas, 0, false);
  int silent_reads = 0;
  const auto next_block = [&]() -> const SampleBlock& {
    while (true) {
      if (const SampleBlock* block = receiver.next()) return *block;
      if (++silent_reads <= kMostSilentReads) continue;
      throw std::runtime_error(
          "the radio does not keep up a stream of samples; check the cable to the host, the MTU "
          "and the firewall");
    }
  };
  std::array<double, kMaxAntennas> powers{};
  radio.start();
  next_block();
  const double cpu_before_s = process_cpu_seconds();
  for (int n = 0; n < kListeningBlocks; ++n) {
    const SampleBlock& block = next_block();
    for (int i = 0; i < antennas; ++i) {
      powers[i] += static_cast<double>(energy(block.samples[i])) / kBlockSamples / kListeningBlocks;
    }
  }
  const double receive_cpu_s = (process_cpu_seconds() - cpu_before_s) / kListeningBlocks;
  RoundTripProbe probe(radio, config.tx.antennas > 0);
  for (int n = 0; n < kListeningBlocks; ++n) probe.take_samples(next_block().first + kBlockSamples);
  radio.stop();

  judge_levels(powers, antennas, receiver.state(), trial.findings);
  if (const std::vector<double> times_s = probe.sorted_times_s(); !times_s.empty()) {
    trial.round_trip_us = 1e6 * times_s[times_s.size() / 2];
    trial.findings.push_back(round_trip_finding(probe, lead_samples));
  }
  constexpr double kBlocksPerSecond = kSampleRateHz / kBlockSamples;
  const std::optional<double> send_cpu_s = probe.send_cpu_s();
  trial.driver_cpus = kBlocksPerSecond * (receive_cpu_s + send_cpu_s.value_or(0));
  trial.findings.push_back(
      {CheckVerdict::ok, "UHD's load",
       fmt::format("{:.2f} CPUs to receive, and {}", kBlocksPerSecond * receive_cpu_s,
                   send_cpu_s ? fmt::format("{:.2f} to send", kBlocksPerSecond * *send_cpu_s)
                              : "the transmitter was not opened")});
}

}  // namespace

std::optional<RadioConfig> check_radio_settings(const Settings& settings, const LinkConfig& link,
                                                const RadioProfile& profile, Role role,
                                                Findings& findings) {
  bool may_start = true;
  if (!profile.simulated || !profile.device.empty()) {  // Posing, it still tells what a USRP needs.
    may_start = attempt_step(
                    findings, "transmitter", [&] { require_transmit_settings(settings, role); },
                    profile.simulated ? CheckVerdict::warning : CheckVerdict::problem) ||
                profile.simulated;
  }
  may_start &=
      attempt_step(findings, "feedback delay", [&] { require_shared_delay(settings, profile); });
  note_estimates(settings, profile, findings);

  RadioConfig config;
  const auto configure = [&] {
    config = with_antennas(may_start ? make_radio_config(settings, profile, role)
                                     : make_listener_config(settings, profile, role),
                           link, role);
  };
  if (!attempt_step(findings, "settings", configure) ||
      !attempt_step(findings, "antennas", [&] { check_channel_counts(config); })) {
    return std::nullopt;
  }
  findings.push_back(
      {CheckVerdict::ok, "antennas",
       fmt::format("{} to transmit, {} to receive", config.tx.antennas, config.rx.antennas)});
  if (!may_start) config.tx.antennas = 0;
  return config;
}

RadioTrial check_radio(const RadioConfig& config, int lead_samples) {
  RadioTrial trial;
  OpenRadio open;
  if (!attempt_step(trial.findings, "radio", [&] { open = bring_up_radio(config); })) return trial;
  trial.findings.push_back(readback_finding(open.readback));
  attempt_step(trial.findings, "stream",
               [&] { listen_to_radio(*open.radio, config, lead_samples, trial); });
  return trial;
}

}  // namespace utralab
