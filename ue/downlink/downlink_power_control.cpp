#include "ue/downlink/downlink_power_control.h"

#include "common/phy/physical/link_timing.h"

namespace utralab {
namespace {

// What the uplink is taken to add to the configured errors.
constexpr float kUplinkCommandErrorRate = 0.01F;

// Es/N0 of a DPCH symbol. White noise needs about 2 dB.
constexpr float kFirstTargetDb = 4;
constexpr float kLeastTargetDb = -5;
constexpr float kMostTargetDb = 20;

// The outer loop's steps balance at the target, which makes it slow. So it first runs down to its
// first error, and its steps then shrink with each further one.
constexpr float kDescentDb = 0.1F;
constexpr float kFirstStepsDb = 2;
constexpr float kLeastStepDb = 0.2F;

}  // namespace

DownlinkPowerControl::DownlinkPowerControl(const LinkConfig& config)
    : limits_(config),
      delay_slots_(downlink_power_delay_slots(config.tx_lead_samples)),
      target_bler_(config.dch.target_bler) {
  // A misread command is two steps off in power, which is one step's ratio in amplitude.
  const float error = limits_.step - 1;
  step_variance_ =
      (static_cast<float>(config.dch.tpc_error_rate) + kUplinkCommandErrorRate) * error * error;
  restart();
}

void DownlinkPowerControl::restart() {
  power_ = amplitude_variance_ = limits_.first;
  commands_.clear();
  target_db_ = kFirstTargetDb;
  block_errors_ = 0;
  has_had_a_block_ = false;
}

void DownlinkPowerControl::start_pilots(Slot slot) {
  pilots_slot_ = slot;
  if (const std::optional<bool> raised = commands_.find(slot - delay_slots_)) {
    const float power = limits_.after_command(power_, *raised);
    amplitude_variance_ = amplitude_variance_ * power / power_ + step_variance_ * power;
    power_ = power;
  }
}

void DownlinkPowerControl::take_pilots(MatchedSymbol mean_pilot) {
  if (!is_on()) return;
  // The real part of the value is amplitude * gain, with the variance gain / (2 * chips).
  constexpr float kTwiceTheChips = 2 * dpch::kPilots * dpch::kSpreadingFactor;
  amplitude_variance_ /= 1 + kTwiceTheChips * mean_pilot.gain * amplitude_variance_;
  const float surprise = mean_pilot.value.real() - amplitude() * mean_pilot.gain;
  const float corrected = amplitude() + kTwiceTheChips * amplitude_variance_ * surprise;
  // The filter is linear in the amplitude, so one bad slot could otherwise take it through zero.
  const float least = std::max(limits_.least, power_ / 4);
  power_ = corrected > 0 ? std::clamp(corrected * corrected, least, limits_.most) : least;
}

bool DownlinkPowerControl::should_raise(Slot uplink_slot, float gain) {
  // The commands under way have not yet shown in any pilots.
  constexpr int kMostUnderWay = 30;
  float power = power_;
  for (Slot slot = std::max(pilots_slot_ - delay_slots_ + 1, uplink_slot - kMostUnderWay);
       slot < uplink_slot; ++slot) {
    if (const std::optional<bool> raised = commands_.find(slot)) {
      power = limits_.after_command(power, *raised);
    }
  }
  const bool raise = dpch::kSpreadingFactor * power * gain < power_from_db(target_db_);
  commands_.record(uplink_slot, raise);
  return raise;
}

void DownlinkPowerControl::take_block(bool intact) {
  has_had_a_block_ = has_had_a_block_ || intact;
  if (!has_had_a_block_) return;
  block_errors_ += intact ? 0 : 1;
  const float step_db =
      std::max(kFirstStepsDb / static_cast<float>(block_errors_ + 1), kLeastStepDb);
  const float down_db =
      block_errors_ == 0 ? kDescentDb : step_db * target_bler_ / (1 - target_bler_);
  target_db_ =
      std::clamp(target_db_ + (intact ? -down_db : step_db), kLeastTargetDb, kMostTargetDb);
}

}  // namespace utralab
