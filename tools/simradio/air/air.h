// One node's membership of a simulated air: the shared memory, and the two clocks.
#pragma once

#include <array>
#include <atomic>
#include <mutex>

#include "tools/channel/radio_end.h"
#include "tools/simradio/air/progress.h"
#include "tools/simradio/air/published.h"
#include "tools/simradio/air/shared_file.h"
#include "tools/simradio/air/transmit_ring.h"
#include "tools/simradio/device/device_settings.h"

namespace utralab {

/// How one streamer's samples relate to the air.
struct StreamTuning {
  RadioEnd end;
  std::array<float, kMaxAntennas> amplitudes{};  ///< The gain of each of its channels.

  bool operator==(const StreamTuning&) const = default;
};

/// A node's place in the shared memory. What it sent stays on the air after it has left.
struct Seat {
  std::atomic<bool> taken = false;
  std::atomic<bool> streaming = false;
  std::atomic<double> now_s = 0;    ///< Lockstep: the node's present.
  Progress sent{kForever};          ///< Lockstep: its signal is settled before this air time.
  Progress still_needed{kForever};  ///< Lockstep: it will read nothing before this air time.
  Published<StreamTuning> transmission;
  TransmitRing ring;
};

/// On the live clock, air time is the wall time since the air was made, and nodes never wait for
/// each other. In lockstep each node has a present of its own, which only its own calls move, and
/// so it sees the same times and samples however the host schedules it.
class Air {
 public:
  /// Throws InputError if the air is full or runs on the other clock.
  explicit Air(const DeviceSettings& settings);
  ~Air();
  Air(const Air&) = delete;
  Air& operator=(const Air&) = delete;

  bool is_live() const { return clock_ == AirClock::live; }
  int own_index() const { return own_index_; }
  Seat& own_seat();
  const Seat& seat(int index) const;
  void reserve_ring(int antennas);

  double now_s() const;
  /// Live: the wall time of an air time.
  Deadline wall_time(double air_s) const;
  /// Lockstep: moves the node's present forward.
  void advance_to(double air_s);
  /// Lockstep: moves it to that of the furthest node, if air time has begun to run.
  void catch_up();
  /// Counts this node toward sim.nodes.
  void start_streaming();

  /// Waits until the others' signals are settled up to `air_s`. False if the deadline comes first.
  bool wait_for_transmitters(double air_s, Deadline deadline);
  /// Waits until no other node needs what was sent before `air_s`. On the live clock that is so
  /// `keep_s` later. False if the deadline comes first.
  bool wait_for_receivers(double air_s, double keep_s, Deadline deadline);

 private:
  struct Shared;

  void check_compatible(const DeviceSettings& settings) const;
  int choose_seat(const DeviceSettings& settings) const;
  bool is_spent(const Seat& seat) const;
  void vacate(Seat& seat);
  void vacate_the_dead();
  bool sleep_until_air_time(double air_s, Deadline deadline) const;
  bool wait_for_all(Progress Seat::*progress, double air_s, Deadline deadline);

  AirClock clock_;
  SharedFile file_;
  Shared* shared_ = nullptr;
  int own_index_ = -1;
};

}  // namespace utralab
