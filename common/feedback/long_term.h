// What the schemes with slow feedback share: the frame format and the long-term covariance.
#pragma once

#include "common/base/air_time.h"
#include "common/phy/physical/antenna_ports.h"

namespace utralab {

/// A frame in equal groups of slots, each of which ends with a slow bit (TR 25.869 5.1.4).
class SlowBitMultiplex {
 public:
  /// 1 puts a slow bit in slot 15, and 3 in slots 5, 10 and 15, counted from 1.
  explicit constexpr SlowBitMultiplex(int slow_bits) : slow_bits_(slow_bits) {}

  int slow_bits() const { return slow_bits_; }
  int fast_bits() const { return kSlotsPerFrame - slow_bits_; }
  /// How long so many fast bits take, on average.
  double slots_for(int bits) const {
    return static_cast<double>(bits * kSlotsPerFrame) / fast_bits();
  }
  bool is_slow(Slot slot) const { return (slot.in_frame() + 1) % group_slots() == 0; }
  /// How many bits of that kind come before this slot in its frame.
  int slow_index(Slot slot) const { return slot.in_frame() / group_slots(); }
  int fast_index(Slot slot) const { return slot.in_frame() - slow_index(slot); }

 private:
  int group_slots() const { return kSlotsPerFrame / slow_bits_; }

  int slow_bits_;
};

/// The mean of the slots' Gram matrices, with exponential forgetting (TR 25.869 5.1.1). It is a
/// plain average at first, so it needs no time to settle.
class LongTermCovariance {
 public:
  explicit LongTermCovariance(double kept_per_frame);

  /// Ignores a matrix that is not finite, which would stay in the mean for ever.
  void add(const WeightMatrix& gram);
  const WeightMatrix& matrix() const { return mean_; }

 private:
  double kept_per_slot_;
  double slots_ = 0;
  WeightMatrix mean_{};
};

/// The Gram matrix to expect when a bit takes effect. It lies between the present one and the
/// long-term mean, by as much as departures from that mean have lately lasted so long.
class GramForecast {
 public:
  explicit GramForecast(int lag_slots) : lag_slots_(lag_slots) {}

  /// Call it once a slot.
  WeightMatrix next(const WeightMatrix& gram, const WeightMatrix& mean);

 private:
  void learn(const WeightMatrix& departure);

  int lag_slots_;
  int age_slots_ = 0;
  WeightMatrix earlier_departure_{};
  float lasting_power_ = 0;
  float power_ = 0;
};

}  // namespace utralab
