// Receive gain control and DC removal. The core sees neither a gain step nor the offset.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "common/radio/driver/antenna_watch.h"
#include "common/radio/radio.h"
#include "common/runtime/spsc_ring.h"

namespace utralab {

struct LevelConfig {
  bool control_gain = false;
  bool remove_dc = false;
};

/// The receiving thread decides on a step and its time, a little ahead. A thread of its own gives
/// the radio the timed command, and from that sample on the receiving thread undoes the step. All
/// antennas have one gain, and the scale stays that of the gain which the radio began with.
class ReceiveLevel {
 public:
  /// In `lockstep`, process() waits for each command, so that the host cannot make one late.
  ReceiveLevel(Radio& radio, const LevelConfig& config, bool lockstep);

  /// If so, a thread must run serve().
  bool controls_gain() const { return config_.control_gain && gain_; }
  void serve();
  void close();

  /// For each block in turn, on the receiving thread, as are the calls below.
  void process(SampleBlock& block);
  /// Empty if the radio has no gain.
  std::optional<double> gain_db() const { return gain_ ? std::optional(gain_->db) : std::nullopt; }
  /// Those that gain control is about to mend do not count.
  std::int64_t clipped_blocks() const { return clipped_blocks_; }
  AntennaSet dead_antennas() const { return watch_.dead(); }

 private:
  struct Step {
    SampleTime time = 0;
    std::optional<double> gain_db;  ///< Empty in the answer, if the time had passed.
  };

  void follow_step(SampleTime now);
  void judge_window(SampleTime now);

  Radio& radio_;
  LevelConfig config_;
  bool lockstep_;
  std::optional<Radio::Gain> gain_;
  double first_gain_db_;
  float scale_ = 1;
  std::array<Complex, kMaxAntennas> offsets_{};
  int offset_blocks_ = 0;  ///< How many the offsets are the mean of.
  std::int64_t clipped_blocks_ = 0;
  AntennaWatch watch_;

  float window_power_ = 0;  ///< Summed over its blocks, each at the strongest antenna.
  int window_blocks_ = 0;
  int quiet_windows_ = 0;
  int patience_windows_ = 1;
  bool stepping_ = false;
  SpscRing<Step> requests_{1};
  SpscRing<Step> answers_{1};
};

}  // namespace utralab
