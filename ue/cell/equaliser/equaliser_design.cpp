#include "ue/cell/equaliser/equaliser_design.h"

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <Eigen/LU>

#include <algorithm>
#include <functional>
#include <numeric>

#include "common/dsp/bin_kernels.h"
#include "common/dsp/kernels.h"

namespace utralab {
namespace {

// Unused ports get an identity block, so that one fixed size serves every case.
using Matrix = Eigen::Matrix<Complex, kMaxAntennas, kMaxAntennas, Eigen::RowMajor>;

Matrix as_matrix(const WeightMatrix& values) { return Eigen::Map<const Matrix>(values[0].data()); }

Matrix padded_matrix(const WeightMatrix& values, int ports) {
  Matrix matrix = Matrix::Identity();
  matrix.topLeftCorner(ports, ports) = as_matrix(values).topLeftCorner(ports, ports);
  return matrix;
}

WeightMatrix as_weights(const Matrix& matrix) {
  WeightMatrix values;
  Eigen::Map<Matrix>(values[0].data()) = matrix;
  return values;
}

/// Each row of `out` becomes that of `in` times the first `outputs` columns of `matrix`.
void multiply_rows(ConstSignals in, int ports, const Matrix& matrix, int outputs, Signals out) {
  std::array<Complex, kMaxAntennas * kMaxAntennas> weights;
  for (int source = 0; source < ports; ++source) {
    for (int m = 0; m < outputs; ++m) weights[source * outputs + m] = matrix(source, m);
  }
  for (int first = 0; first < in.channels; first += ports) {
    std::array<ConstSignal, kMaxAntennas> sources;
    for (int source = 0; source < ports; ++source) sources[source] = in[first + source];
    mix(std::span(sources).first(ports), weights, out.select(first, outputs));
  }
}

/// Sets `matched` to the conjugate of channel * root. Returns the mean of its Gram matrix, and the
/// factor by which the echoes raise the noise: a rake takes them as white. `scratch` is
/// overwritten.
std::pair<Matrix, float> match_rake(const EqualiserProblem& problem, const Matrix& root,
                                    Signals matched, Signals scratch) {
  const int ports = problem.ports;
  const int wide = matched.size;
  const int bins = narrow_bins(wide);
  multiply_rows(problem.channel, ports, root, ports, matched);
  Matrix response = Matrix::Zero();
  float echoes = 0;
  const Signal gram = scratch[0];
  for (int row = 0; row < ports; ++row) {
    for (int column = 0; column <= row; ++column) {
      gram.clear();
      for (int first = 0; first < matched.channels; first += ports)
        add_conjugate_product(matched[first + column], matched[first + row], 1, gram);
      for (float* part : {gram.re, gram.im}) {
        for (int bin = 0; bin < wide; ++bin) part[bin] *= problem.pulse[bin];
        for (int bin = bins; bin < wide; ++bin) part[bin - bins / 4] += part[bin];
      }
      const Complex mean =
          Complex(std::reduce(gram.re, gram.re + bins), std::reduce(gram.im, gram.im + bins)) /
          static_cast<float>(bins);
      response(column, row) = std::conj(mean);
      response(row, column) = mean;
      // The echoes are the response's variation over frequency.
      const float variance =
          energy(gram.slice(0, bins)) / static_cast<float>(bins) - power_of(mean);
      echoes += (row == column ? 1.0F : 2.0F) * std::max(variance, 0.0F);
    }
  }
  for (int link = 0; link < matched.channels; ++link) {
    std::transform(matched[link].im, matched[link].im + wide, matched[link].im, std::negate());
  }
  const float noise = response.trace().real();
  return {response, noise > 0 ? 1 + echoes / noise : 1};
}

}  // namespace

WeightMatrix design_equaliser(ReceiverKind kind, const EqualiserProblem& problem, int outputs,
                              Signals scratch, Signals filters) {
  // With x = L x' and the channel divided by the noise, both x' and the noise are white.
  const int ports = problem.ports;
  const Matrix root = Eigen::LLT<Matrix>(padded_matrix(problem.covariance, ports)).matrixL();
  const float whitening = 1 / std::sqrt(problem.noise_power);
  Matrix unbiasing;
  Matrix whitened_gain;
  if (kind == ReceiverKind::rake) {
    const auto [response, interference] = match_rake(problem, root * whitening, scratch, filters);
    unbiasing = Matrix::Identity() / interference;
    whitened_gain = response / interference;
  } else {
    const SmallMatrix error = solve_mmse_bins(problem.channel, problem.pulse,
                                              as_weights(root * whitening), ports, scratch);
    unbiasing = padded_matrix(error, ports).inverse();
    whitened_gain = unbiasing - Matrix::Identity();
  }
  const Matrix unroot = root.inverse();
  const Matrix to_ports =
      unroot.adjoint() * unbiasing * (whitening / static_cast<float>(narrow_bins(scratch.size)));
  if (outputs > 0) multiply_rows(scratch, ports, to_ports.transpose(), outputs, filters);
  const Matrix gain = unroot.adjoint() * whitened_gain * unroot;
  return as_weights((gain + gain.adjoint()) / 2);
}

}  // namespace utralab
