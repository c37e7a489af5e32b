// Judges whether the host keeps up with a live radio, and how much work its core should shed.
#pragma once

#include <cstdint>

#include "common/base/air_time.h"

namespace utralab {

/// A core is behind when its backlog passes the transmit lead, so that what it sends is late. One
/// that has merely been held up is soon ahead again, and sheds nothing.
class LoadGovernor {
 public:
  LoadGovernor(int lead_samples, int sheddable_steps)
      : lead_samples_(lead_samples), sheddable_steps_(sheddable_steps) {}

  /// For each block in turn. A stale one is passed over, and tells nothing of the core's speed.
  void observe(SampleTime first_sample, double backlog_samples, bool stale);

  int shed_steps() const { return shed_steps_; }
  /// How often it has shed one more.
  std::int64_t step_downs() const { return step_downs_; }
  /// Once true, it stays so: a tenth of the blocks were behind, in three periods of 0.25 s running.
  bool overloaded() const { return overloaded_; }

 private:
  void judge_period(SampleTime now, bool behind);
  bool is_losing_ground(double backlog_samples, bool behind);
  void step_down(SampleTime now);

  int lead_samples_;
  int sheddable_steps_;

  int shed_steps_ = 0;
  std::int64_t step_downs_ = 0;
  SampleTime changed_at_ = 0;
  bool last_stepped_up_ = false;
  SampleTime hold_samples_ = 0;  ///< Until it tries a step up.

  float behind_share_ = 0;
  int blocks_in_slot_ = 0;
  double slot_backlog_samples_ = 0;
  int worsening_slots_ = 0;

  SampleTime period_end_ = 0;
  int period_blocks_ = 0;
  int period_blocks_behind_ = 0;
  int bad_periods_ = 0;
  bool overloaded_ = false;
};

}  // namespace utralab
