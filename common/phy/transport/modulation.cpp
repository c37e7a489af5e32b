#include "common/phy/transport/modulation.h"

#include <array>

namespace utralab {
namespace {

/// `levels` is indexed by the bits of one axis, first bit highest.
template <Modulation Kind, std::size_t Levels>
void map_axes(std::array<float, Levels> levels, const Bit* bits, Signal symbols) {
  constexpr int kBits = bits_per_symbol(Kind);
  for (float& level : levels) level *= level_unit(Kind);
  for (int n = 0; n < symbols.size; ++n, bits += kBits) {
    std::size_t in_phase = 0;
    std::size_t quadrature = 0;
    for (int bit = 0; bit < kBits; bit += 2) {
      in_phase = 2 * in_phase + bits[bit];
      quadrature = 2 * quadrature + bits[bit + 1];
    }
    symbols.re[n] = levels[in_phase];
    symbols.im[n] = levels[quadrature];
  }
}

void map_psk8(const Bit* bits, Signal symbols) {
  constexpr float kL = kPsk8Large;
  constexpr float kS = kPsk8Small;
  static constexpr std::array<float, 8> kInPhase = {kL, kS, kL, kS, -kL, -kS, -kL, -kS};
  static constexpr std::array<float, 8> kQuadrature = {kS, kL, -kS, -kL, kS, kL, -kS, -kL};
  for (int n = 0; n < symbols.size; ++n, bits += 3) {
    const int point = 4 * bits[0] + 2 * bits[1] + bits[2];
    symbols.re[n] = kInPhase[point];
    symbols.im[n] = kQuadrature[point];
  }
}

}  // namespace

void modulate(Modulation modulation, std::span<const Bit> bits, Signal symbols) {
  switch (modulation) {
    case Modulation::qpsk:
      return map_axes<Modulation::qpsk, 2>({1, -1}, bits.data(), symbols);
    case Modulation::qam16:  // Table 3B
      return map_axes<Modulation::qam16, 4>({1, 3, -1, -3}, bits.data(), symbols);
    case Modulation::qam64:  // Table 3C
      return map_axes<Modulation::qam64, 8>({3, 1, 5, 7, -3, -1, -5, -7}, bits.data(), symbols);
    case Modulation::psk8:
      return map_psk8(bits.data(), symbols);
  }
}

}  // namespace utralab
