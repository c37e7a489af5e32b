#include "tools/channel/capacity.h"

#include <Eigen/Eigenvalues>

#include <algorithm>
#include <cmath>
#include <vector>

#include "common/base/units.h"

namespace utralab {

double capacity_bps(const Propagation& propagation, SampleTime sample) {
  constexpr int kBands = 64;
  using Matrix = Eigen::Matrix<std::complex<double>, kMaxAntennas, kMaxAntennas>;
  const RadioLink& link = propagation.link();
  const std::span<const double> delays_s = link.path_delays_s();
  const int rx_antennas = link.receiver().antennas;
  const int tx_antennas = std::min(link.transmitter().antennas, kMaxAntennas);
  std::vector<Complex> gains(delays_s.size() * rx_antennas * tx_antennas);
  link.gains_at(link.receiver().air_s_of(sample), gains);

  std::vector<double> floors;  // Of each eigenmode of each band: the power that gives an SNR of 1.
  for (int band = 0; band < kBands; ++band) {
    const double hz = kChipRateHz * ((band + 0.5) / kBands - 0.5);
    Matrix response = Matrix::Zero();
    for (auto gain = gains.begin(); const double delay_s : delays_s) {
      const std::complex<double> turn = std::polar(1.0, -kTwoPi * hz * delay_s);
      for (int rx = 0; rx < rx_antennas; ++rx) {
        for (int tx = 0; tx < tx_antennas; ++tx)
          response(rx, tx) += turn * std::complex<double>(*gain++);
      }
    }
    const Eigen::SelfAdjointEigenSolver<Matrix> solver(response * response.adjoint(),
                                                       Eigen::EigenvaluesOnly);
    for (const double power_gain : solver.eigenvalues()) {
      if (power_gain > 0) floors.push_back(propagation.noise_share(sample) / power_gain);
    }
  }
  std::ranges::sort(floors);
  double water = kBands;
  std::size_t wet = 0;
  for (; wet < floors.size() && floors[wet] * static_cast<double>(wet) < water; ++wet)
    water += floors[wet];
  double bits = 0;
  for (std::size_t n = 0; n < wet; ++n)
    bits += std::log2(water / static_cast<double>(wet) / floors[n]);
  return kChipRateHz * bits / kBands;
}

}  // namespace utralab
