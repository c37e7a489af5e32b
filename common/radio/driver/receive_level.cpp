#include "common/radio/driver/receive_level.h"

#include <algorithm>
#include <cmath>

#include "common/base/units.h"
#include "common/radio/driver/level_kernel.h"

namespace utralab {
namespace {

constexpr int kWindowBlocks = kFrameSamples / kBlockSamples;
/// From the decision to the step: time for a thread to wake and for its commands to travel.
constexpr int kStepNoticeSamples = kFrameSamples;
// The level may wander this far from kConverterRms. At the top, a Gaussian signal clips at 5.6
// standard deviations; at the bottom, the noise of 12 bits is 42 dB below it.
constexpr double kLoudDb = 8;
constexpr double kQuietDb = -12;
/// Clipping does more harm than rounding, so the gain falls at once and rises only after so many
/// windows, which outlast a short outage of the peer. Until the level has once been right, one is
/// enough.
constexpr int kQuietWindowsBeforeRise = 50;
constexpr double kLargestRiseDb = 30;

/// 17 ms. The estimate's own noise is 51 dB below a UMTS signal.
constexpr int kOffsetMemoryBlocks = 128;
constexpr float kClippingLevel = 0.999F;

}  // namespace

ReceiveLevel::ReceiveLevel(Radio& radio, const LevelConfig& config, bool lockstep)
    : radio_(radio),
      config_(config),
      lockstep_(lockstep),
      gain_(radio.rx_gain()),
      first_gain_db_(gain_db().value_or(0)) {}

void ReceiveLevel::serve() {
  while (const Step* request = requests_.wait_front()) {
    const Step answer{request->time, radio_.set_rx_gain_at(*request->gain_db, request->time)};
    requests_.pop();
    answers_.try_put(answer);
  }
}

void ReceiveLevel::close() {
  requests_.close();
  answers_.close();
}

void ReceiveLevel::process(SampleBlock& block) {
  if (stepping_) follow_step(block.first);
  offset_blocks_ = std::min(offset_blocks_ + 1, kOffsetMemoryBlocks);
  float power = 0;
  float peak = 0;
  for (int antenna = 0; antenna < block.samples.channels(); ++antenna) {
    Complex& offset = offsets_[antenna];
    const BlockLevel level = measure_and_rescale(block.samples[antenna], offset, scale_);
    if (config_.remove_dc) offset += (level.mean - offset) / static_cast<float>(offset_blocks_);
    power = std::max(power, level.power);
    peak = std::max(peak, level.peak);
    watch_.add(antenna, level.power);
  }
  watch_.end_block(block.samples.channels());
  const bool gain_can_fall = controls_gain() && gain_->db > gain_->least_db;
  if (peak >= kClippingLevel && !gain_can_fall) ++clipped_blocks_;
  if (!controls_gain() || stepping_) return;
  window_power_ += power;
  if (++window_blocks_ == kWindowBlocks) judge_window(block.first + kBlockSamples);
}

void ReceiveLevel::follow_step(SampleTime now) {
  const Step* answer = answers_.try_front();
  if (answer == nullptr || now < answer->time) return;
  if (answer->gain_db) {
    gain_->db = *answer->gain_db;
    scale_ = static_cast<float>(amplitude_from_db(first_gain_db_ - gain_->db));
    offset_blocks_ = 0;  // A receiver's offset changes with its gain.
  }
  answers_.pop();
  stepping_ = false;
}

void ReceiveLevel::judge_window(SampleTime now) {
  const double excess_db =
      db_from_power(window_power_ / kWindowBlocks / (kConverterRms * kConverterRms));
  window_power_ = 0;
  window_blocks_ = 0;
  quiet_windows_ = excess_db < kQuietDb ? quiet_windows_ + 1 : 0;
  if (excess_db >= kQuietDb) patience_windows_ = kQuietWindowsBeforeRise;
  const bool needs_step = excess_db > kLoudDb || quiet_windows_ >= patience_windows_;
  if (!needs_step) return;
  quiet_windows_ = 0;
  const double wanted_db = std::clamp(gain_->db + std::min(std::round(-excess_db), kLargestRiseDb),
                                      gain_->least_db, gain_->most_db);
  if (wanted_db == gain_->db) return;
  stepping_ = requests_.try_put({now + kStepNoticeSamples, wanted_db});
  if (lockstep_) answers_.wait_front();
}

}  // namespace utralab
