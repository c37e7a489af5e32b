#include "common/feedback/precoders.h"

#include <algorithm>

#include "common/base/units.h"
#include "common/feedback/weight_algebra.h"
#include "common/phy/physical/channel_code.h"
#include "common/phy/transport/hsdsch_format.h"

namespace utralab {

BeamsOfTwo orthonormal_branches(const Weights& first, const Weights& second) {
  constexpr float kLeastNorm = 1e-2F;
  const Weights unit = scaled(first, 1 / norm_of(first));
  Weights rest{};
  for (const Weights& candidate : {second, kRelease99Branches[0], kRelease99Branches[1]}) {
    const Complex along = inner_product(unit, candidate);
    for (int port = 0; port < kMaxAntennas; ++port)
      rest[port] = candidate[port] - along * unit[port];
    if (norm_of(rest) > kLeastNorm) break;
  }
  return {unit, scaled(rest, 1 / norm_of(rest))};
}

BeamsOfTwo precoded_beams(const BeamsOfTwo& branches, int pci) {
  // w2 of Table 7J. w1 and w3 are 1 / sqrt(2), and w4 is -w2.
  const Complex second((pci & 2) != 0 ? -0.5F : 0.5F, (pci & 1) != 0 ? -0.5F : 0.5F);
  BeamsOfTwo beams;
  for (int port = 0; port < kMaxAntennas; ++port) {
    beams[0][port] = kHalfPowerAmplitude * branches[0][port] + second * branches[1][port];
    beams[1][port] = kHalfPowerAmplitude * branches[0][port] - second * branches[1][port];
  }
  return beams;
}

GramOfTwo GramOfTwo::of(const WeightMatrix& gain, const BeamsOfTwo& beams) {
  GramOfTwo gram;
  for (int stream = 0; stream < 2; ++stream) {
    gram.own[stream] = std::max(0.0F, quadratic_form(gain, beams[stream]));
  }
  for (int row = 0; row < kMaxAntennas; ++row) {
    for (int column = 0; column < kMaxAntennas; ++column) {
      gram.cross += std::conj(beams[0][row]) * gain[row][column] * beams[1][column];
    }
  }
  return gram;
}

float GramOfTwo::beside_other(int stream) const {
  return std::max(0.0F, own[stream] - power_of(cross) / (1 + own[1 - stream]));
}

SinrsByPrecoder precoder_sinrs(const WeightMatrix& gain, const BeamsOfTwo& branches, float power) {
  constexpr float kCodes = kMaxHspdschCodes;
  SinrsByPrecoder sinrs;
  for (int pci = 0; pci < kPrecoders; ++pci) {
    const GramOfTwo alone =
        GramOfTwo::of(gain, precoded_beams(branches, pci)).times(kGridCodes * power);
    const GramOfTwo together = alone.times(1 / (2 * kCodes));
    sinrs[pci] = {db_from_power(alone.own[0]),
                  {db_from_power(kCodes * together.beside_other(0)),
                   db_from_power(kCodes * together.own[1])}};
  }
  return sinrs;
}

}  // namespace utralab
