// The Node B's antennas as the air interface sees them (TR 25.869 5.3).
//
// Ports 0 and 1 are the two Release 99 branches. With four antennas they drive antennas 1 + 2 and
// 3 + 4, and ports 2 and 3 drive 1 - 2 and 3 - 4. The map is unitary, so it keeps power. Each port
// has its own pilot, and a Release 99 UE is one that knows only the first two ports.
#pragma once

#include <array>
#include <numbers>

#include "common/base/bits.h"
#include "common/base/signal.h"

namespace utralab {

/// One factor for each port or antenna; those that a cell lacks are zero.
using Weights = std::array<Complex, kMaxAntennas>;
using WeightMatrix = std::array<Weights, kMaxAntennas>;  ///< [row][column]

inline constexpr float kHalfPowerAmplitude = std::numbers::sqrt2_v<float> / 2;

/// [port][antenna], for four antennas. With fewer, ports and antennas are the same.
inline constexpr std::array<std::array<float, 4>, 4> kPortToAntenna{{
    {kHalfPowerAmplitude, kHalfPowerAmplitude, 0, 0},
    {0, 0, kHalfPowerAmplitude, kHalfPowerAmplitude},
    {kHalfPowerAmplitude, -kHalfPowerAmplitude, 0, 0},
    {0, 0, kHalfPowerAmplitude, -kHalfPowerAmplitude},
}};

/// For four antennas. Both serve for transmit weights and for channel gains alike.
inline Weights ports_from_antennas(const Weights& antennas) {
  Weights ports{};
  for (int port = 0; port < 4; ++port) {
    for (int a = 0; a < 4; ++a) ports[port] += kPortToAntenna[port][a] * antennas[a];
  }
  return ports;
}
inline Weights antennas_from_ports(const Weights& ports) {
  Weights antennas{};
  for (int port = 0; port < 4; ++port) {
    for (int a = 0; a < 4; ++a) antennas[a] += kPortToAntenna[port][a] * ports[port];
  }
  return antennas;
}

/// The same for a Gram matrix of the ports' channels.
inline WeightMatrix antenna_gram(const WeightMatrix& port_gram) {
  WeightMatrix gram{};
  for (int port = 0; port < 4; ++port) {
    const Weights row = antennas_from_ports(port_gram[port]);
    for (int a = 0; a < 4; ++a) {
      for (int b = 0; b < 4; ++b) gram[a][b] += kPortToAntenna[port][a] * row[b];
    }
  }
  return gram;
}

/// w^H M w, for a Hermitian M.
inline float quadratic_form(const WeightMatrix& matrix, const Weights& weights) {
  float sum = 0;
  for (int row = 0; row < kMaxAntennas; ++row) {
    sum += power_of(weights[row]) * matrix[row][row].real();
    for (int column = 0; column < row; ++column) {
      sum += 2 * (std::conj(weights[row]) * matrix[row][column] * weights[column]).real();
    }
  }
  return sum;
}

/// How a channel's symbols reach the ports.
struct Precoding {
  Weights weights{1};  ///< Of unit norm.
  bool sttd = false;   ///< Port 1 sends the STTD-coded symbols, so the ports add in power.

  /// The power gain through a channel whose ports have this Gram matrix.
  float gain(const WeightMatrix& gram) const {
    if (!sttd) return quadratic_form(gram, weights);
    return power_of(weights[0]) * gram[0][0].real() + power_of(weights[1]) * gram[1][1].real();
  }
};

inline constexpr Precoding kSttd{{kHalfPowerAmplitude, kHalfPowerAmplitude}, true};

/// A QPSK symbol of unit power (TS 25.213 5.1.1.1).
inline Complex qpsk_symbol(Bit in_phase, Bit quadrature) {
  return kHalfPowerAmplitude * Complex(bit_level(in_phase), bit_level(quadrature));
}

/// STTD (TS 25.211 5.3.1.1.1) codes symbols in pairs: while port 0 sends the n-th, port 1 sends
/// this function of its partner, symbol n ^ 1.
inline Complex sttd_second_port(int n, Complex partner) {
  return n % 2 == 0 ? -std::conj(partner) : std::conj(partner);
}

/// The n-th symbol, from the matched outputs of port 0 at n and of port 1 at n ^ 1.
inline Complex sttd_combine(int n, Complex first_port, Complex second_port_of_partner) {
  return first_port + sttd_second_port(n ^ 1, second_port_of_partner);
}

}  // namespace utralab
