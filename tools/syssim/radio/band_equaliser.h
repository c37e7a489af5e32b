// The MMSE receiver of TR 25.996 Annex A, worked out across the band and not over a filter's taps.
// That is a filter without end on a flat spectrum, for a thousandth of mmse_sinr()'s time.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "common/phy/physical/antenna_ports.h"

namespace utralab {

/// One quantity at evenly spaced frequencies across the chip rate's band.
struct BandValues {
  static constexpr int kBins = 32;

  std::array<float, kBins> re{};
  std::array<float, kBins> im{};
};

/// What each of these paths does to a signal, but for its gain.
std::vector<BandValues> band_delays(std::span<const double> delays_s);

/// Chips of this power that a sector sends along these weights, apart from all its others.
struct PoweredBeam {
  Weights weights;
  float power = 0;
};

/// All that one UE hears at one instant. Gains are [path][UE antenna][sector's antenna].
class BandEqualiser {
 public:
  BandEqualiser(int tx_antennas, int rx_antennas) : tx_(tx_antennas), rx_(rx_antennas) {}

  /// Forgets the interference. `white_power` is at each UE antenna.
  void start(std::span<const BandValues> delays, std::span<const Complex> serving_gains,
             std::span<const float> white_power);
  /// A sector that shares `power` evenly among its antennas (clause 3.7).
  void add_interferer(std::span<const BandValues> delays, std::span<const Complex> gains,
                      float power);

  /// While the serving sector sends `sent`, quadratic_form() of this and some weights is the SINR
  /// of a chip of unit power on them. Despreading removes what comes on other codes with no delay,
  /// so that is not counted as interference. Streams that share a code see it as their Gram matrix.
  WeightMatrix gain(std::span<const PoweredBeam> sent) const;

 private:
  using Column = std::array<BandValues, kMaxAntennas>;  ///< [UE antenna]
  using Covariance = std::array<Column, kMaxAntennas>;  ///< Its lower triangle.

  Column column_of(std::span<const BandValues> delays, std::span<const Complex> gains,
                   int antenna) const;
  void add_outer_product(const Column& column, float power, Covariance& covariance) const;
  WeightMatrix matched_gram(Covariance total) const;

  int tx_;
  int rx_;
  std::array<Column, kMaxAntennas> serving_{};  ///< [sector's antenna]
  Covariance interference_{};
};

}  // namespace utralab
