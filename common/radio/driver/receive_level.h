// Receive gain control and DC removal. The core sees neither a gain step nor the offset.
#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <optional>
#include <span>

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
///
/// If the radio cannot time its gain, each antenna's step is found in its samples instead. A step
/// that would turn the phase is put off for as long as the level allows.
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

  struct Antenna {
    float scale = 1;
    float power = 0;  ///< Of the last block, as it came.
    Complex offset;
    int offset_blocks = 0;  ///< How many the offset is the mean of.
    bool awaits_step = false;
  };

  void follow_step(SampleTime now);
  void find_step(Antenna& antenna, Signal samples);
  void note_step(Antenna& antenna);
  float scale_at(double gain_db) const;
  double gain_for(double excess_db) const;
  void judge_window(SampleTime now);

  Radio& radio_;
  LevelConfig config_;
  bool lockstep_;
  std::optional<Radio::Gain> gain_;
  double first_gain_db_;
  bool timed_;
  std::array<Antenna, kMaxAntennas> all_antennas_{};
  std::span<Antenna> antennas_;  ///< Those in use.
  /// By then the cores' filters have passed a step on to their estimators.
  static constexpr int kStepSettlingBlocks = 2;
  std::bitset<kStepSettlingBlocks + 1> recent_steps_;  ///< By age in blocks.
  std::int64_t clipped_blocks_ = 0;
  AntennaWatch watch_;

  float window_power_ = 0;  ///< Summed over its blocks, each at the strongest antenna.
  int window_blocks_ = 0;
  int quiet_windows_ = 0;
  int patience_windows_ = 1;
  bool stepping_ = false;
  double wanted_db_ = 0;
  SpscRing<Step> requests_{1};
  SpscRing<Step> answers_{1};
};

}  // namespace utralab
