// The state of one simulated radio, which its device and its streamers share.
#pragma once

#include <array>
#include <atomic>
#include <deque>
#include <mutex>
#include <uhd/types/time_spec.hpp>
#include <vector>

#include "common/base/random.h"
#include "tools/simradio/air/air.h"
#include "tools/simradio/device/device_settings.h"

namespace utralab {

enum class Side { rx, tx };

/// What the program has set for one side. Its channels share the rate and the carrier.
struct ChainTuning {
  double rate_hz = kSampleRateHz;
  double local_oscillator_hz = 0;
  double shift_hz = 0;  ///< The carrier's distance above the local oscillator.
  std::array<float, kMaxAntennas> amplitudes{1, 1, 1, 1};  ///< The gain of each front end.
  int ticks_per_sample = 4;                                ///< Of the master clock.
  double bandwidth_hz = 0;                                 ///< Of the analogue filter.
  bool locked = true;                                      ///< The local oscillator.
};

/// Any thread may call it. Its lock is never held across a wait.
class Node {
 public:
  explicit Node(const DeviceSettings& settings);

  const DeviceSettings& settings() const { return settings_; }
  Air& air() { return air_; }

  ChainTuning tuning(Side side) const;
  template <class Change>
  void retune(Side side, Change change) {
    const std::lock_guard lock(mutex_);
    change(tunings_[static_cast<int>(side)]);
  }
  StreamTuning stream_tuning(Side side, const std::vector<int>& front_ends) const;
  /// Under a command time, a receive gain waits for that time, and later ones queue behind it,
  /// unless the posed device cannot time its gain. Then each call takes a while, and the gain
  /// changes as it returns.
  void set_gain(Side side, int front_end, float amplitude);
  /// Puts into effect the receive gains that are due at `sample`. Returns when the next one is.
  std::optional<SampleTime> apply_due_gains(SampleTime sample, double rate_hz);

  Random front_end_random(Side side) const;
  FaultTrack faults(std::initializer_list<FaultKind> kinds) const {
    return {settings_.faults, settings_.role, kinds};
  }

  /// Whether a fault of this kind is under way.
  bool has_fault(FaultKind kind) { return faults({kind}).find(present_s()).start_s <= present_s(); }
  /// Whether reception starts for the first time since the device was opened.
  bool note_receiver_start() { return !receiver_has_started_.exchange(true); }

  /// In lockstep, for a host that is held up until `air_s`: what it sends for an earlier time is
  /// late, and the other nodes may run on so far.
  void lose_transmission_until(double air_s);
  double transmission_lost_until_s() const { return transmission_lost_until_s_; }

  /// Each side has at most one streamer. Throws InputError for a second.
  void open_streamer(Side side);
  void close_streamer(Side side);
  bool has_streamer(Side side) const { return has_streamer_[static_cast<int>(side)]; }

  /// Device time is the oscillator's own time plus an offset that the program can set.
  uhd::time_spec_t time_now(int board);
  void set_time_now(int board, const uhd::time_spec_t& time);
  /// The pulses come at the whole seconds of air time, and so at once for all nodes. Only those
  /// that a second board makes for itself come later.
  void set_time_source(int board, const std::string& source);
  uhd::time_spec_t time_of_last_pulse(int board);
  void set_time_at_next_pulse(int board, const uhd::time_spec_t& time);
  /// Streams count by the first board's time. This tells whether they use a second with another.
  bool uses_unaligned_board(Side side, const std::vector<int>& front_ends) const;
  /// Until it is set back to zero, time_now() waits for this time, as a USRP's register read does.
  void set_command_time(const uhd::time_spec_t& time);

  uhd::time_spec_t time_of(SampleTime sample, double rate_hz) const;
  SampleTime sample_at(const uhd::time_spec_t& time, double rate_hz) const;

 private:
  struct TimedGain {
    uhd::time_spec_t time;
    int front_end;
    float amplitude;
  };

  struct BoardTime {
    uhd::time_spec_t offset;
    uhd::time_spec_t next_offset;
    double next_offset_air_s = kForever;
    std::optional<double> pulse_lag_s = 0.0;  ///< Empty if no pulse comes.

    uhd::time_spec_t offset_at(double air_s) const {
      return air_s < next_offset_air_s ? offset : next_offset;
    }
  };

  double present_s();
  void pass_time_if_live(double seconds);
  void skip_past_pulse(double pulse_air_s);
  BoardTime board_time(int board) const;
  uhd::time_spec_t time_at(int board, double air_s) const;

  DeviceSettings settings_;
  Air air_;
  std::uint32_t id_;
  Oscillator oscillator_;
  double start_delay_s_;  ///< Keeps lockstep nodes that do the same from doing it in step.
  std::array<std::atomic<bool>, 2> has_streamer_{};
  std::atomic<bool> receiver_has_started_ = false;
  std::atomic<double> transmission_lost_until_s_ = -kForever;

  mutable std::mutex mutex_;
  std::array<ChainTuning, 2> tunings_;
  std::array<BoardTime, kMaxBoards> boards_;
  uhd::time_spec_t command_time_;
  std::deque<TimedGain> timed_gains_;
};

/// What a program asked of a streamer.
struct StreamRequest {
  std::string cpu_format;
  std::vector<int> front_ends;  ///< One for each of its channels.
  int packet_samples;
};

}  // namespace utralab
