#include "common/radio/driver/load_governor.h"

#include <algorithm>
#include <utility>

namespace utralab {
namespace {

constexpr SampleTime kLoadPeriodSamples = 25 * kFrameSamples;
constexpr int kBadPeriodsOfOverload = 3;
constexpr int kBlocksPerBehindInBadPeriod = 10;

// A core loses ground if its backlog grows for so many slots, or it is mostly behind for 20 ms.
constexpr int kWorseningSlotsToShed = 4;
constexpr float kBehindShareGain = 1.0F / 200;

// A step up that fails at once is tried ever more rarely.
constexpr SampleTime kLeastHoldSamples = 25 * kFrameSamples;
constexpr SampleTime kMostHoldSamples = 64 * kLeastHoldSamples;

}  // namespace

void LoadGovernor::observe(SampleTime first_sample, double backlog_samples, bool stale) {
  const bool behind = stale || backlog_samples > lead_samples_;
  judge_period(first_sample, behind);
  if (stale) return;
  if (is_losing_ground(backlog_samples, behind)) return step_down(first_sample);
  if (shed_steps_ > 0 && !behind && first_sample - changed_at_ > hold_samples_) {
    --shed_steps_;
    changed_at_ = first_sample;
    last_stepped_up_ = true;
  }
}

void LoadGovernor::judge_period(SampleTime now, bool behind) {
  if (now >= period_end_) {
    const bool bad = period_blocks_behind_ * kBlocksPerBehindInBadPeriod > period_blocks_;
    bad_periods_ = bad ? bad_periods_ + 1 : 0;
    overloaded_ |= bad_periods_ == kBadPeriodsOfOverload;
    if (bad_periods_ > 1) step_down(now);  // It may be passing over nearly every block.
    period_end_ = now + kLoadPeriodSamples;
    period_blocks_ = period_blocks_behind_ = 0;
  }
  ++period_blocks_;
  if (behind) ++period_blocks_behind_;
}

bool LoadGovernor::is_losing_ground(double backlog_samples, bool behind) {
  behind_share_ += kBehindShareGain * ((behind ? 1.0F : 0.0F) - behind_share_);
  // The work repeats with each slot, so only backlogs a slot apart compare.
  if (++blocks_in_slot_ == kSlotSamples / kBlockSamples) {
    blocks_in_slot_ = 0;
    const bool grew = backlog_samples > std::exchange(slot_backlog_samples_, backlog_samples);
    worsening_slots_ = behind && grew ? worsening_slots_ + 1 : 0;
  }
  return worsening_slots_ >= kWorseningSlotsToShed || behind_share_ > 0.5F;
}

void LoadGovernor::step_down(SampleTime now) {
  const bool failed_at_once = last_stepped_up_ && now - changed_at_ < kLeastHoldSamples;
  if (failed_at_once) {
    hold_samples_ = std::min(2 * hold_samples_, kMostHoldSamples);
  } else if (shed_steps_ == 0) {
    hold_samples_ = kLeastHoldSamples;
  }
  changed_at_ = now;
  last_stepped_up_ = false;
  behind_share_ = 0;
  worsening_slots_ = 0;
  if (shed_steps_ == sheddable_steps_) return;
  ++shed_steps_;
  ++step_downs_;
}

}  // namespace utralab
