#include "ue/cell/equaliser_design.h"

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <Eigen/LU>

#include "common/dsp/kernels.h"
#include "common/dsp/pulse.h"

namespace utralab {
namespace {

// Unused ports get an identity block, so that one fixed size serves every case.
using Matrix = Eigen::Matrix<Complex, kMaxAntennas, kMaxAntennas, Eigen::RowMajor>;

Matrix as_matrix(const WeightMatrix& values) { return Eigen::Map<const Matrix>(values[0].data()); }

WeightMatrix as_weights(const Matrix& matrix) {
  WeightMatrix values;
  Eigen::Map<Matrix>(values[0].data()) = matrix;
  return values;
}

}  // namespace

EqualiserDesign::EqualiserDesign(int ports, int antennas, int chips)
    : ports_(ports),
      antennas_(antennas),
      bins_(chips),
      fft_(2 * chips),
      pulse_spectrum_(1, 2 * chips),
      filters_(ports * antennas, 2 * chips),
      weighted_(ports * antennas, 2 * chips),
      gram_(ports * ports, chips),
      factors_(ports * ports, chips),
      taps_(ports * antennas, 2 * chips) {
  for (int bin = 0; bin < lags(); ++bin) {
    const double frequency = static_cast<double>(std::min(bin, lags() - bin)) / bins_;
    pulse_spectrum_[0].re[bin] = static_cast<float>(raised_cosine_spectrum(frequency));
  }
}

WeightMatrix EqualiserDesign::solve(ReceiverKind kind, const ChannelPaths& channel, int centre_lag,
                                    const WeightMatrix& covariance, float noise_power) {
  // With x = L x' and the channel divided by the noise, both x' and the noise are white.
  Matrix padded = as_matrix(covariance);
  for (int port = ports_; port < kMaxAntennas; ++port) padded(port, port) = 1;
  const Matrix root = Eigen::LLT<Matrix>(padded).matrixL();
  const float whitening = 1 / std::sqrt(noise_power);
  transform_channel(channel, centre_lag, as_weights(root * whitening));
  sum_gram();

  if (kind != ReceiverKind::rake) solve_mmse();
  const Matrix response = as_matrix(mean_response());
  const Matrix unbiasing =
      kind != ReceiverKind::rake
          ? Matrix((Matrix::Identity() - response).inverse())
          : Matrix(Matrix::Identity() / rake_interference(as_weights(response)));
  const Matrix unroot = root.inverse();
  const Matrix to_ports = unroot.adjoint() * unbiasing;
  make_taps(as_weights(to_ports.conjugate() * (whitening / static_cast<float>(lags()))));
  const Matrix gain = to_ports * response * unroot;
  return as_weights((gain + gain.adjoint()) / 2);
}

void EqualiserDesign::transform_channel(const ChannelPaths& channel, int centre_lag,
                                        const WeightMatrix& mixing) {
  for (int antenna = 0; antenna < antennas_; ++antenna) {
    for (int source = 0; source < ports_; ++source) {
      const int link = link_index(ports_, antenna, source);
      const Signal response = filters_[link];
      response.clear();
      for (int p = 0; p < channel.size; ++p) {
        Complex gain;
        for (int port = source; port < ports_; ++port) {
          gain += channel.gains[p][link_index(ports_, antenna, port)] * mixing[port][source];
        }
        int lag = channel.delays[p].first_tap_lag() - centre_lag;
        for (const float tap : channel.delays[p].taps())
          response.add(lag++ & (lags() - 1), tap * gain);
      }
      fft_.forward(response, response);
      multiply(response, pulse_spectrum_[0], weighted_[link]);
    }
  }
}

void EqualiserDesign::sum_gram() {
  for (int row = 0; row < ports_; ++row) {
    for (int column = 0; column <= row; ++column) {
      gram(row, column).clear();
      for (int antenna = 0; antenna < antennas_; ++antenna) {
        for (int alias = 0; alias < lags(); alias += bins_) {
          add_conjugate_product(weighted_[link_index(ports_, antenna, row)].slice(alias, bins_),
                                filters_[link_index(ports_, antenna, column)].slice(alias, bins_),
                                1, gram(row, column));
        }
      }
    }
  }
}

void EqualiserDesign::solve_mmse() {
  // Gaussian elimination of (gram + I) filters = channel, on all bins at once. The matrix is
  // positive definite, so it needs no pivoting.
  const auto factor = [&](int row, int column) { return factors_[row * ports_ + column]; };
  const auto for_each_side = [&](auto step) {
    for (int antenna = 0; antenna < antennas_; ++antenna) {
      for (int alias = 0; alias < lags(); alias += bins_) {
        step([&](int port) {
          return filters_[link_index(ports_, antenna, port)].slice(alias, bins_);
        });
      }
    }
  };
  for (int k = 0; k < ports_; ++k) {
    const float* pivot = gram(k, k).re;
    float* inverse = factor(k, k).re;
    for (int bin = 0; bin < bins_; ++bin) inverse[bin] = 1 / (pivot[bin] + 1);
    for (int row = k + 1; row < ports_; ++row) {
      multiply(gram(row, k), factor(k, k), factor(row, k));
      for (int column = k + 1; column <= row; ++column) {
        add_conjugate_product(factor(row, k), gram(column, k), -1, gram(row, column));
      }
      for_each_side([&](auto side) { add_product(side(k), factor(row, k), -1, side(row)); });
    }
  }
  for_each_side([&](auto side) {
    for (int k = ports_ - 1; k >= 0; --k) {
      multiply(side(k), factor(k, k), side(k));
      for (int row = k + 1; row < ports_; ++row) {
        add_conjugate_product(side(row), factor(row, k), -1, side(k));
      }
    }
  });
}

WeightMatrix EqualiserDesign::mean_response() const {
  WeightMatrix response{};
  for (int antenna = 0; antenna < antennas_; ++antenna) {
    for (int row = 0; row < ports_; ++row) {
      for (int column = 0; column < ports_; ++column) {
        response[row][column] += inner_product(weighted_[link_index(ports_, antenna, column)],
                                               filters_[link_index(ports_, antenna, row)]) /
                                 static_cast<float>(bins_);
      }
    }
  }
  return response;
}

float EqualiserDesign::rake_interference(const WeightMatrix& response) {
  // The echoes are the response's variation over frequency. A rake treats them as white noise.
  float noise = 0;
  float echoes = 0;
  for (int row = 0; row < ports_; ++row) {
    noise += response[row][row].real();
    for (int column = 0; column <= row; ++column) {
      const float variance =
          energy(gram(row, column)) / static_cast<float>(bins_) - power_of(response[row][column]);
      echoes += (row == column ? 1.0F : 2.0F) * std::max(variance, 0.0F);
    }
  }
  return noise > 0 ? 1 + echoes / noise : 1;
}

void EqualiserDesign::make_taps(const WeightMatrix& mixing) {
  std::array<Complex, kMaxAntennas * kMaxAntennas> weights;
  for (int source = 0; source < ports_; ++source) {
    for (int port = 0; port < ports_; ++port)
      weights[source * ports_ + port] = mixing[port][source];
  }
  for (int antenna = 0; antenna < antennas_; ++antenna) {
    const int first = link_index(ports_, antenna, 0);
    std::array<ConstSignal, kMaxAntennas> sources;
    for (int source = 0; source < ports_; ++source) sources[source] = filters_[first + source];
    mix(std::span(sources).first(ports_), weights, taps_.view().select(first, ports_));
    for (int port = 0; port < ports_; ++port)
      fft_.inverse(taps_[first + port], taps_[first + port]);
  }
}

}  // namespace utralab
