#include "tools/scan/decode/beam_estimate.h"

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <Eigen/LU>

#include <cmath>

#include "common/dsp/kernels.h"
#include "common/phy/physical/dedicated_channels.h"

namespace utralab {
namespace {

using PortVector = Eigen::Matrix<Complex, kMaxAntennas, 1>;
using PortMatrix = Eigen::Matrix<Complex, kMaxAntennas, kMaxAntennas, Eigen::RowMajor>;

// Of the gain's trace. One antenna in a flat channel hears only one of the ports' directions.
constexpr float kGainLoading = 1e-3F;
constexpr int kPowerIterations = 6;
// The fourth power is trusted once it is this many standard deviations from zero.
constexpr float kLeastFourthPowerSigmas = 4;

PortMatrix mean_gain(const EqualisedSlot& slot) {
  return (Eigen::Map<const PortMatrix>(slot.gains[0][0].data()) +
          Eigen::Map<const PortMatrix>(slot.gains[1][0].data())) /
         2;
}

/// The gain times the weights, up to a positive factor.
PortVector heard_pilots(const EqualisedSlot& slot, ChannelCode dpch) {
  const GridChannel channel(dpch);
  PortVector heard = PortVector::Zero();
  for (int n = 0; n < dpch::kPilots; ++n) {
    // Mode 1 gives the second branch a pattern of its own. The sum serves with and without it.
    Complex pattern = dpch::pilot(slot.slot.in_frame(), n);
    if (slot.ports() > 1) pattern += dpch::diversity_pilot(slot.slot.in_frame(), n);
    for (int port = 0; port < slot.ports(); ++port) {
      heard[port] += std::conj(pattern) * channel.despread(slot.grids[port], dpch::kFirstPilot + n);
    }
  }
  return heard;
}

template <class Visit>
void for_each_hs_symbol(const EqualisedSlot& slot, const HsscchMessage& message, Visit visit) {
  PortVector symbol = PortVector::Zero();
  for (int row = 0; row < kSlotChips; row += kGridCodes) {
    for (int code = message.first_code; code < message.first_code + message.codes; ++code) {
      for (int port = 0; port < slot.ports(); ++port) symbol[port] = slot.grids[port][row + code];
      visit(symbol);
    }
  }
}

/// How far the symbols are turned from the nearest square constellation.
float constellation_turn_rad(const EqualisedSlot& slot, const HsscchMessage& message,
                             const PortVector& weights) {
  std::complex<double> sum;
  double squares = 0;
  for_each_hs_symbol(slot, message, [&](const PortVector& symbol) {
    const std::complex<double> value = weights.dot(symbol);
    const std::complex<double> fourth = value * value * value * value;
    sum -= fourth;
    squares += fourth.real() * fourth.real() + fourth.imag() * fourth.imag();
  });
  const bool clear = std::abs(sum) > kLeastFourthPowerSigmas * std::sqrt(squares / 2);
  return clear ? static_cast<float>(std::arg(sum) / 4) : 0;
}

}  // namespace

Precoding estimate_beam(const EqualisedSlot& before, const EqualisedSlot& slot, ChannelCode dpch,
                        const HsscchMessage& message) {
  const PortMatrix gain = mean_gain(slot);
  const float trace = gain.trace().real();
  if (!(trace > 0)) return {};
  const PortMatrix inverse =
      (gain / trace + kGainLoading * PortMatrix::Identity()).inverse() / trace;
  PortMatrix covariance = PortMatrix::Zero();
  for_each_hs_symbol(slot, message, [&](const PortVector& symbol) {
    covariance.noalias() += symbol * symbol.adjoint();
  });
  covariance /= static_cast<float>(message.codes * kSlotChips) / kGridCodes;

  // Each step keeps the phase that the pilots gave to the strongest direction.
  PortVector weights = inverse * heard_pilots(before, dpch);
  for (int i = 0; i < kPowerIterations; ++i) {
    weights = (inverse * (covariance * weights)).normalized();
  }
  const float beam_gain = weights.dot(gain * weights).real();
  const float signal = weights.dot(covariance * weights).real() - beam_gain / kGridCodes;
  if (!(beam_gain > 0 && signal > 0)) return {};
  weights *=
      std::polar(std::sqrt(signal) / beam_gain, constellation_turn_rad(slot, message, weights));
  return {{weights[0], weights[1], weights[2], weights[3]}};
}

WeightMatrix estimate_covariance(const EqualisedSlot& slot, CodeRange codes) {
  // The chips have covariance B Q B + B. Directions that are heard too weakly keep an even share.
  constexpr float kLeastHeardGain = 1;
  constexpr float kLeastPortPower = 0.01F;
  constexpr float kMostPortPower = 100;
  constexpr float kUsualBeamPower = PowerPlan().hspdsch;
  const PortMatrix gain = mean_gain(slot);
  const PortMatrix identity = PortMatrix::Identity();
  PortMatrix even = PortMatrix::Zero();
  const float share = codes == CodeRange::all ? 1 : 1 - 1.0F / kGridCodes;
  const float even_power =
      (codes == CodeRange::all ? 1 : kUsualBeamPower) / static_cast<float>(slot.ports());
  even.diagonal().head(slot.ports()).setConstant(even_power);
  PortMatrix surplus = -share * gain - gain * gain * even_power;
  for (int row = 0; row < slot.ports(); ++row) {
    for (int column = 0; column < slot.ports(); ++column) {
      Complex sum = inner_product(slot.grids[row], slot.grids[column]);
      for (int i = 0; codes != CodeRange::all && i < kSlotChips; i += kGridCodes) {
        sum -= slot.grids[row][i] * std::conj(slot.grids[column][i]);
      }
      surplus(row, column) += sum * (float{kGridCodes} / kSlotChips);
    }
  }
  const float scale = kLeastHeardGain + kGainLoading * gain.trace().real();
  const PortMatrix inverse = PortMatrix(gain / scale + identity).inverse() / scale;
  PortMatrix covariance = even + inverse * surplus * inverse;
  if (!(covariance.norm() < kMostPortPower)) covariance = even;
  float loading = kLeastPortPower;
  while (Eigen::LLT<PortMatrix>(covariance + loading / 2 * identity).info() != Eigen::Success) {
    loading *= 2;
  }
  WeightMatrix result;
  Eigen::Map<PortMatrix>(result[0].data()) = covariance + loading * identity;
  return result;
}

}  // namespace utralab
