#include "tools/channel/scm/mmse_sinr.h"

#include <Eigen/Cholesky>
#include <algorithm>

#include "common/base/air_time.h"
#include "common/dsp/pulse.h"

namespace utralab {
namespace {

/// The samples under the filter: `count` for each antenna, `per_chip` a chip from `first_chip` on.
/// The wanted chip is sent at time 0.
struct FilterWindow {
  int antennas;
  int per_chip;
  int first_chip;
  int count;

  int rows() const { return antennas * count; }
};

/// The convolution matrix G of step 1, with a column for each chip that reaches the window.
struct Convolution {
  Eigen::MatrixXcd matrix;
  int wanted_column;
};

Convolution convolution_of(const StreamPaths& stream, const FilterWindow& window) {
  const auto [earliest_s, latest_s] = std::ranges::minmax(stream.delays_s);
  const int first_lag = static_cast<int>(std::floor(earliest_s * kChipRateHz)) - kPulseReachChips;
  const int last_lag = static_cast<int>(std::ceil(latest_s * kChipRateHz)) + kPulseReachChips;
  const int length = (last_lag - first_lag) * window.per_chip + 1;
  Eigen::MatrixXcd response = Eigen::MatrixXcd::Zero(length, window.antennas);
  for (std::size_t path = 0; path < stream.delays_s.size(); ++path) {
    const double offset_chips = first_lag - stream.delays_s[path] * kChipRateHz;
    for (int k = 0; k < length; ++k) {
      const double pulse = raised_cosine(offset_chips + static_cast<double>(k) / window.per_chip);
      for (int antenna = 0; antenna < window.antennas; ++antenna) {
        response(k, antenna) +=
            pulse * std::complex<double>(stream.gains[path * window.antennas + antenna]);
      }
    }
  }
  const int first_sent = window.first_chip - last_lag;
  const int columns = last_lag - first_lag + window.count / window.per_chip + 1;
  Convolution result{Eigen::MatrixXcd::Zero(window.rows(), columns), -first_sent};
  for (int column = 0; column < columns; ++column) {
    const int shift = (window.first_chip - first_sent - column - first_lag) * window.per_chip;
    for (int n = std::max(0, -shift); n < std::min(window.count, length - shift); ++n) {
      for (int antenna = 0; antenna < window.antennas; ++antenna) {
        result.matrix(antenna * window.count + n, column) = response(n + shift, antenna);
      }
    }
  }
  return result;
}

/// f and Ω of step 3. Only the lower triangle of Ω is filled.
struct SignalAndRest {
  Eigen::VectorXcd wanted;
  Eigen::MatrixXcd rest;
};

SignalAndRest separate(const Reception& reception, int wanted, const FilterWindow& window) {
  // Oversampled noise fills only part of the band. A floor keeps its covariance invertible.
  constexpr double kNoiseFloor = 1e-4;
  SignalAndRest parts{{}, Eigen::MatrixXcd::Zero(window.rows(), window.rows())};
  for (int lag = 0; lag < window.count; ++lag) {
    const double correlation =
        lag == 0 ? 1 + kNoiseFloor : raised_cosine(static_cast<double>(lag) / window.per_chip);
    for (int row = 0; row < window.rows(); ++row) {
      if (row % window.count < lag) continue;
      parts.rest(row, row - lag) = correlation * reception.white_power[row / window.count];
    }
  }
  for (int stream = 0; stream < std::ssize(reception.streams); ++stream) {
    Convolution convolution = convolution_of(reception.streams[stream], window);
    if (stream == wanted) {
      parts.wanted = convolution.matrix.col(convolution.wanted_column);
      convolution.matrix.col(convolution.wanted_column).setZero();
    }
    parts.rest.selfadjointView<Eigen::Lower>().rankUpdate(convolution.matrix);
  }
  return parts;
}

}  // namespace

void add_estimation_error(StreamPaths& stream, double variance, Random& random) {
  const auto deviation = static_cast<float>(std::sqrt(variance));
  for (Complex& gain : stream.gains) gain += deviation * random.complex_normal();
}

double mmse_sinr(const Reception& truth, const Reception& estimate, int wanted, MmseFilter filter) {
  const auto [earliest_s, latest_s] = std::ranges::minmax(truth.streams[wanted].delays_s);
  const double margin_chips =
      filter.margin_chips + filter.margin_spans * (latest_s - earliest_s) * kChipRateHz;
  const auto first = static_cast<int>(std::floor(earliest_s * kChipRateHz - margin_chips));
  const auto last = static_cast<int>(std::ceil(latest_s * kChipRateHz + margin_chips));
  const FilterWindow window{static_cast<int>(truth.white_power.size()), filter.samples_per_chip,
                            first, (last - first) * filter.samples_per_chip + 1};
  const SignalAndRest believed = separate(estimate, wanted, window);
  const Eigen::VectorXcd taps = believed.rest.llt().solve(believed.wanted);
  const SignalAndRest real = &truth == &estimate ? believed : separate(truth, wanted, window);
  return std::norm(taps.dot(real.wanted)) /
         taps.dot(real.rest.selfadjointView<Eigen::Lower>() * taps).real();
}

}  // namespace utralab
