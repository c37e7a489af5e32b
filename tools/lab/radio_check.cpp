#include "tools/lab/radio_check.h"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "common/control/settings/radio_settings.h"
#include "common/dsp/kernels.h"
#include "common/radio/driver/block_receiver.h"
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
          fmt::format("{} x {}: master clock {:.6g} MHz, {:.6g} Msps on {:.7g} MHz, {} clock, {} "
                      "time{}",
                      radio.boards, radio.name, radio.master_clock_hz / 1e6, radio.rate_hz / 1e6,
                      radio.rx_carrier_hz / 1e6, radio.clock_source, radio.time_source,
                      radio.aligned_by_pps ? ", boards aligned" : "")};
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
  if (state.overflows > 0) {
    findings.push_back({CheckVerdict::warning, "stream",
                        fmt::format("{} gaps in 0.2 s of samples", state.overflows),
                        "mend the host's warnings, or use fewer antennas"});
  }
}

void listen_to_radio(Radio& radio, int antennas, Findings& findings) {
  ReceiveLevel level(radio, {.remove_dc = true}, false);
  BlockReceiver receiver(radio, level, antennas, 0, false);
  std::array<double, kMaxAntennas> powers{};
  radio.start();
  for (int blocks = 0, silent_reads = 0; blocks < kListeningBlocks;) {
    const SampleBlock* block = receiver.next();
    if (block == nullptr) {
      if (++silent_reads <= kMostSilentReads) continue;
      throw std::runtime_error(
          "the radio does not keep up a stream of samples; check the cable to the host, the MTU "
          "and the firewall");
    }
    for (int i = 0; i < antennas; ++i) {
      powers[i] +=
          static_cast<double>(energy(block->samples[i])) / kBlockSamples / kListeningBlocks;
    }
    ++blocks;
  }
  radio.stop();
  judge_levels(powers, antennas, receiver.state(), findings);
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

Findings check_radio(const RadioConfig& config) {
  Findings findings;
  OpenRadio open;
  if (!attempt_step(findings, "radio", [&] { open = bring_up_radio(config); })) return findings;
  findings.push_back(readback_finding(open.readback));
  attempt_step(findings, "stream",
               [&] { listen_to_radio(*open.radio, config.rx.antennas, findings); });
  return findings;
}

}  // namespace utralab
