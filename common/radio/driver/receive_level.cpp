#include "common/radio/driver/receive_level.h"

#include <algorithm>
#include <cmath>

#include "common/base/units.h"
#include "common/radio/driver/gain_step_finder.h"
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
/// To keep the phase, the gain stays this much lower than it should, which leaves the noise of 12
/// bits 36 dB below the signal. It falls across the jump only once it must.
constexpr double kMostShortfallDb = 18;
constexpr double kMostSurplusDb = 4;

/// 17 ms. The estimate's own noise is 51 dB below a UMTS signal.
constexpr int kOffsetMemoryBlocks = 128;
constexpr float kClippingLevel = 0.999F;

}  // namespace

ReceiveLevel::ReceiveLevel(Radio& radio, const LevelConfig& config, bool lockstep)
    : radio_(radio),
      config_(config),
      lockstep_(lockstep),
      gain_(radio.rx_gain()),
      first_gain_db_(gain_db().value_or(0)),
      timed_(!gain_ || gain_->timed) {}

void ReceiveLevel::serve() {
  while (const Step* request = requests_.wait_front()) {
    Step answer{request->time, radio_.set_rx_gain_at(*request->gain_db, request->time)};
    // By then every antenna has certainly stepped.
    if (!timed_) answer.time = std::max(answer.time, radio_.time_now().value_or(0));
    requests_.pop();
    answers_.try_put(answer);
  }
}

void ReceiveLevel::close() {
  requests_.close();
  answers_.close();
}

void ReceiveLevel::process(SampleBlock& block) {
  antennas_ = std::span(all_antennas_).first(block.samples.channels());
  recent_steps_ <<= 1;
  block.follows_gain_step = recent_steps_[kStepSettlingBlocks];
  if (stepping_) follow_step(block.first);
  float power = 0;
  float peak = 0;
  for (int index = 0; index < block.samples.channels(); ++index) {
    Antenna& antenna = antennas_[index];
    if (antenna.awaits_step) find_step(antenna, block.samples[index]);
    const BlockLevel level =
        measure_and_rescale(block.samples[index], antenna.offset, antenna.scale);
    antenna.power = level.power;
    antenna.offset_blocks = std::min(antenna.offset_blocks + 1, kOffsetMemoryBlocks);
    if (config_.remove_dc) {
      antenna.offset += (level.mean - antenna.offset) / static_cast<float>(antenna.offset_blocks);
    }
    power = std::max(power, level.power);
    peak = std::max(peak, level.peak);
    watch_.add(index, level.power);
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
    // An antenna whose step has been found has the right phase and offset already.
    for (Antenna& antenna : antennas_) {
      if (timed_ || antenna.awaits_step) note_step(antenna);
      antenna.scale = scale_at(gain_->db);
    }
  }
  for (Antenna& antenna : antennas_) antenna.awaits_step = false;
  answers_.pop();
  stepping_ = false;
}

/// If the step is in this block, it gives the samples before it the new gain too.
void ReceiveLevel::find_step(Antenna& antenna, Signal samples) {
  const auto ratio = static_cast<float>(amplitude_from_db(wanted_db_ - gain_->db));
  const std::optional<int> first = find_gain_step(samples, antenna.power, ratio * ratio);
  if (!first) return;
  for (int n = 0; n < *first; ++n)
    samples.set(n, antenna.offset + (samples[n] - antenna.offset) * ratio);
  note_step(antenna);
  antenna.scale = scale_at(wanted_db_);
  antenna.awaits_step = false;
}

float ReceiveLevel::scale_at(double gain_db) const {
  return static_cast<float>(amplitude_from_db(first_gain_db_ - gain_db));
}

void ReceiveLevel::note_step(Antenna& antenna) {
  antenna.offset_blocks = 0;  // A receiver's offset changes with its gain.
  recent_steps_[0] = true;
}

double ReceiveLevel::gain_for(double excess_db) const {
  const double best_db = gain_->db - std::round(excess_db);
  double db = std::min(best_db, gain_->db + kLargestRiseDb);
  if (const std::optional<double> jump_db = gain_->phase_jump_db) {
    const double highest_below_db = *jump_db - 1;
    if (gain_->db < *jump_db && best_db <= highest_below_db + kMostShortfallDb) {
      db = std::min(db, std::max(highest_below_db, gain_->db));
    } else if (gain_->db >= *jump_db && best_db >= *jump_db - kMostSurplusDb) {
      db = std::max(db, *jump_db);
    }
  }
  return std::clamp(db, gain_->least_db, gain_->most_db);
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
  wanted_db_ = gain_for(excess_db);
  if (wanted_db_ == gain_->db) return;
  stepping_ = requests_.try_put({now + kStepNoticeSamples, wanted_db_});
  for (Antenna& antenna : antennas_) antenna.awaits_step = stepping_ && !timed_;
  if (lockstep_) answers_.wait_front();
}

}  // namespace utralab
