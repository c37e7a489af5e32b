// A rake for several ports, and the echoes that it lets through.
//
// Its outputs are not the ports but orthogonal directions in their space, as many as the antennas
// can tell apart. With T from to_directions(), the ports' chips x come out as T x, plus the echoes
// of T x, plus noise of the antennas' power on each direction.
#pragma once

#include <vector>

#include "common/base/air_time.h"
#include "common/dsp/sliding_signals.h"
#include "common/phy/estimation/branch_tap.h"
#include "common/phy/estimation/path_set.h"
#include "common/phy/physical/antenna_ports.h"

namespace utralab {

/// out[row] = the sum of matrix[row][column] in[column]. The size is a multiple of kVectorFloats.
void apply_matrix(const WeightMatrix& matrix, ConstSignals in, Signals out);

class RakeModel {
 public:
  /// No echo comes from further than this, on either side.
  static constexpr int kEchoReachChips = 2 * kLagReachChips;

  RakeModel(int ports, int antennas);

  /// The directions are those in which ports' chips of this covariance are uncorrelated, strongest
  /// first. So a beam that has most of the power takes up only one.
  void design(const ChannelPaths& channel, const WeightMatrix& covariance);

  /// 0 if nothing is heard.
  int directions() const { return directions_; }
  const WeightMatrix& to_directions() const { return to_directions_; }
  /// Its pseudo-inverse.
  const WeightMatrix& to_ports() const { return to_ports_; }
  /// The channel's power gain, summed over the ports and the antennas.
  float power() const { return power_; }
  bool has_echoes() const { return !echo_taps_.empty(); }
  /// The power gain of all the echoes from one direction into another.
  float echo_power(int to, int from) const { return echo_powers_[to][from]; }

  /// `branches` is MatchedFilter's output.
  void rake(const SlidingSignals& branches, ChipTime first_chip, Signals out);
  /// Each path's replica on every other path's finger. `chips` is read for kEchoReachChips beyond
  /// both of its ends.
  void echoes(ConstSignals chips, Signals out);

 private:
  struct EchoTap {
    int direction;
    int offset_chips;
  };

  void find_directions(const WeightMatrix& gram, const WeightMatrix& covariance);
  ChannelPaths::LinkGains direction_gains(const ChannelPaths::LinkGains& port_gains) const;
  void place_fingers(const ChannelPaths& paths);
  void correlate_paths(const ChannelPaths& paths);
  void select_echoes();

  int ports_;
  int antennas_;
  int directions_ = 0;
  float power_ = 0;
  WeightMatrix to_directions_{};
  WeightMatrix to_ports_{};
  std::array<std::array<float, kMaxAntennas>, kMaxAntennas> echo_powers_{};

  ChannelPaths direction_paths_;           ///< With the directions in the ports' place.
  std::vector<Weights> lag_weights_;       ///< [lag][direction], of one antenna.
  std::vector<WeightMatrix> correlation_;  ///< [delay in chips][to][from]
  std::vector<BranchTap> finger_taps_;
  std::vector<Complex> finger_weights_;
  std::vector<EchoTap> echo_taps_;
  std::vector<Complex> echo_weights_;
  std::vector<ConstSignal> inputs_;
};

}  // namespace utralab
