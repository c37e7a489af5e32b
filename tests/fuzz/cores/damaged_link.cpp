#include "tests/fuzz/cores/damaged_link.h"

#include <array>
#include <cmath>

#include "common/dsp/kernels.h"
#include "nodeb/nodeb_core.h"
#include "tests/support/random_signals.h"
#include "ue/ue_core.h"

namespace utralab {
namespace {

constexpr int kAirHistorySamples = 32 * kBlockSamples;
constexpr int kRepeatedBlocks = kSlotsPerSubframe * kBlocksPerSlot;
constexpr float kUplinkSnrDb = 10;  // At the UE's full power.

float noise_rms_at(float snr_db) { return kFullPowerRms * amplitude_from_db(-snr_db); }

void check_status(const LinkStatus& status) {
  float sum = status.frequency_offset_hz + status.uplink_power_db;
  for (const Complex weight : status.weights) sum += power_of(weight);
  require_that(std::isfinite(sum + status.dpch_power_sum), "what an end reports is finite");
}

void keep_packets_flowing(Core& core) {
  PacketPort* port = core.packet_port(0);
  if (port == nullptr) return;
  if (port->to_air().waiting_packets() == 0) port->to_air().put(std::array<Byte, 700>{1});
  while (port->from_air().waiting_packets() > 0) port->from_air().pop();
}

}  // namespace

DamagedLink::End::End(std::unique_ptr<Core> its_core, float its_noise_rms)
    : core(std::move(its_core)),
      noise_rms(its_noise_rms),
      air(core->rx_antennas(), kAirHistorySamples, kBlockSamples),
      sent(core->tx_antennas(), kBlockSamples),
      heard(core->rx_antennas(), kBlockSamples) {}

DamagedLink::DamagedLink(const LinkConfig& config, Role victim, float downlink_snr_db)
    : noise_(random_signals(random_, kMaxAntennas, 8 * kBlockSamples)),
      lead_samples_(config.tx_lead_samples),
      nodeb_(std::make_unique<NodeBCore>(config, CodingMode::in_line), noise_rms_at(kUplinkSnrDb)),
      ue_(std::make_unique<UeCore>(config, CodingMode::in_line), noise_rms_at(downlink_snr_db)),
      victim_(victim == Role::nodeb ? nodeb_ : ue_),
      stretch_(victim_.air.channels(), kRepeatedBlocks * kBlockSamples) {
  // From here on each block is received whole.
  while (heard_until_ == 0) run_block({});
}

void DamagedLink::run(const Damage& damage) {
  if (damage.kind == Damage::Kind::jump || damage.kind == Damage::Kind::lone_jump) {
    const std::int64_t blocks = (std::int64_t{1} << damage.strength % 34) + damage.strength / 34;
    victim_.core->skip(blocks);
    if (damage.kind == Damage::Kind::jump) (&victim_ == &ue_ ? nodeb_ : ue_).core->skip(blocks);
  }
  if (damage.kind == Damage::Kind::repeat) {
    stretch_.view().copy_from(victim_.air.at(heard_until_ - stretch_.size(), stretch_.size()));
  }
  for (int block = 0; block < damage.blocks; ++block) run_block(damage);
  victim_.core->describe(snapshot_);
}

bool DamagedLink::run_until_data_flows(double most_seconds) {
  constexpr int kSettlingBlocks = kFrameSamples / kBlockSamples;
  const SampleTime end = heard_until_ + std::llround(most_seconds * kSampleRateHz);
  while (heard_until_ < end) {
    const std::int64_t bits = ue_.core->status().delivered_bits;
    for (int block = 0; block < kSettlingBlocks; ++block) run_block({});
    const LinkStatus ue = ue_.core->status();
    const bool nodeb_hears = nodeb_.core->status().state != LinkState::searching;
    if (nodeb_hears && ue.state == LinkState::up && ue.delivered_bits > bits) return true;
  }
  return false;
}

void DamagedLink::run_block(const Damage& damage) {
  const bool is_gap = damage.kind == Damage::Kind::gap;
  const auto due = static_cast<int>(ue_.air.end() - lead_samples_ - heard_until_);
  for (End* end : {&nodeb_, &ue_}) {
    if (end == &victim_ && is_gap) {
      end->core->skip(1);
    } else if (due > 0) {
      hear(*end, end == &victim_ ? damage : Damage(), due);
    }
  }
  heard_until_ += std::max(due, 0);
  send(nodeb_, ue_, is_gap && &victim_ == &nodeb_);
  send(ue_, nodeb_, is_gap && &victim_ == &ue_);
}

void DamagedLink::send(End& from, End& to, bool is_silent) {
  constexpr float kMostEnergy = 4 * kFullPowerRms * kFullPowerRms * kBlockSamples;
  const Signals sent = from.sent.view();
  keep_packets_flowing(*from.core);
  is_silent ? sent.clear() : from.core->transmit(sent);
  check_status(from.core->status());

  const Signals arriving = to.air.append(kBlockSamples);
  const ConstSignals noise = some_noise(kBlockSamples);
  for (int tx = 0; tx < sent.channels; ++tx) {
    require_that(energy(sent[tx]) < kMostEnergy, "what an end sends is finite and bounded");
  }
  for (int rx = 0; rx < arriving.channels; ++rx) {
    std::array<ConstSignal, kMaxAntennas + 1> inputs{noise[rx]};
    std::array<Complex, kMaxAntennas + 1> weights{to.noise_rms};
    for (int tx = 0; tx < sent.channels; ++tx) {
      inputs.at(tx + 1) = sent[tx];
      // Phases that keep the streams of MIMO apart.
      weights.at(tx + 1) =
          std::polar(1.0F, static_cast<float>(tx * (0.4 + rx * kTwoPi / arriving.channels)));
    }
    mix(std::span(inputs).first(sent.channels + 1), std::span(weights).first(sent.channels + 1),
        arriving.select(rx, 1));
  }
}

void DamagedLink::hear(End& end, const Damage& damage, int samples) {
  const int strength = damage.strength;
  SampleTime first = heard_until_;
  if (damage.kind == Damage::Kind::delay)
    first -= strength < 128 ? strength : 60 * (strength - 126);
  const Signals heard = end.heard.view().slice(0, samples);
  if (damage.kind == Damage::Kind::repeat) {
    const int period_samples = (1 + strength % kRepeatedBlocks) * kBlockSamples;
    heard.copy_from(
        stretch_.view().slice(floor_mod(first, period_samples) / samples * samples, samples));
  } else {
    heard.copy_from(end.air.at(first, samples));
  }
  if (damage.kind == Damage::Kind::echo) {
    const ConstSignals early = end.air.at(first - 1 - strength / 2, samples);
    const float gain = strength % 2 == 0 ? -1 : 2;
    for (int rx = 0; rx < heard.channels; ++rx) {
      for (int i = 0; i < samples; ++i) heard[rx].add(i, gain * early[rx][i]);
    }
  }
  if (damage.kind != Damage::Kind::none) damage.apply(heard, some_noise(samples), first);
  if (damage.first_part > 0) end.core->receive(heard.slice(0, damage.first_part));
  end.core->receive(heard.slice(damage.first_part, samples - damage.first_part));
}

ConstSignals DamagedLink::some_noise(int samples) {
  return noise_.view().slice(random_.below(noise_.size() - samples), samples);
}

}  // namespace utralab
