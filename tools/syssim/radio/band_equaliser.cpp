#include "tools/syssim/radio/band_equaliser.h"

#include <algorithm>
#include <cmath>

#include "common/base/air_time.h"
#include "common/base/units.h"

namespace utralab {
namespace {

constexpr int kBandBins = BandValues::kBins;

/// sum += factor * values
void add_scaled_bins(Complex factor, const BandValues& values, BandValues& __restrict sum) {
  for (int k = 0; k < kBandBins; ++k) {
    sum.re[k] += factor.real() * values.re[k] - factor.imag() * values.im[k];
    sum.im[k] += factor.real() * values.im[k] + factor.imag() * values.re[k];
  }
}

/// sum += factor * a * conj(b)
void add_bin_products(float factor, const BandValues& a, const BandValues& b,
                      BandValues& __restrict sum) {
  for (int k = 0; k < kBandBins; ++k) {
    sum.re[k] += factor * (a.re[k] * b.re[k] + a.im[k] * b.im[k]);
    sum.im[k] += factor * (a.im[k] * b.re[k] - a.re[k] * b.im[k]);
  }
}

/// sum -= a * b
void subtract_bin_products(const BandValues& a, const BandValues& b, BandValues& __restrict sum) {
  for (int k = 0; k < kBandBins; ++k) {
    sum.re[k] -= a.re[k] * b.re[k] - a.im[k] * b.im[k];
    sum.im[k] -= a.re[k] * b.im[k] + a.im[k] * b.re[k];
  }
}

void scale_bins(const std::array<float, kBandBins>& factors, BandValues& __restrict values) {
  for (int k = 0; k < kBandBins; ++k) {
    values.re[k] *= factors[k];
    values.im[k] *= factors[k];
  }
}

Complex mean_of_bins(const BandValues& values) {
  Complex sum;
  for (int k = 0; k < kBandBins; ++k) sum += Complex(values.re[k], values.im[k]);
  return sum / static_cast<float>(kBandBins);
}

/// (M⁻¹ - p v vᴴ)⁻¹ by the Sherman-Morrison formula, which needs no inverse of M.
void leave_out_beam(const PoweredBeam& beam, int antennas, WeightMatrix& matrix) {
  constexpr float kLeastError = 1e-6F;
  Weights image{};
  for (int row = 0; row < antennas; ++row) {
    for (int column = 0; column < antennas; ++column) {
      image[row] += matrix[row][column] * beam.weights[column];
    }
  }
  const float error = 1 - beam.power * quadratic_form(matrix, beam.weights);
  const float factor = beam.power / std::max(error, kLeastError);
  for (int row = 0; row < antennas; ++row) {
    for (int column = 0; column < antennas; ++column) {
      matrix[row][column] += factor * image[row] * std::conj(image[column]);
    }
  }
}

}  // namespace

std::vector<BandValues> band_delays(std::span<const double> delays_s) {
  std::vector<BandValues> paths;
  for (const double delay_s : delays_s) {
    BandValues& path = paths.emplace_back();
    const double step_rad = -kTwoPi * delay_s * kChipRateHz / kBandBins;
    for (int k = 0; k < kBandBins; ++k) {
      const Complex turn(std::polar(1.0, step_rad * (k - (kBandBins - 1) / 2.0)));
      path.re[k] = turn.real();
      path.im[k] = turn.imag();
    }
  }
  return paths;
}

BandEqualiser::Column BandEqualiser::column_of(std::span<const BandValues> delays,
                                               std::span<const Complex> gains, int antenna) const {
  Column column{};
  for (int path = 0; path < std::ssize(delays); ++path) {
    for (int rx = 0; rx < rx_; ++rx) {
      add_scaled_bins(gains[(path * rx_ + rx) * tx_ + antenna], delays[path], column[rx]);
    }
  }
  return column;
}

void BandEqualiser::add_outer_product(const Column& column, float power,
                                      Covariance& covariance) const {
  for (int row = 0; row < rx_; ++row) {
    for (int other = 0; other <= row; ++other) {
      add_bin_products(power, column[row], column[other], covariance[row][other]);
    }
  }
}

void BandEqualiser::start(std::span<const BandValues> delays,
                          std::span<const Complex> serving_gains,
                          std::span<const float> white_power) {
  for (int antenna = 0; antenna < tx_; ++antenna) {
    serving_[antenna] = column_of(delays, serving_gains, antenna);
  }
  for (int row = 0; row < rx_; ++row) {
    std::fill_n(interference_[row].begin(), row + 1, BandValues());
    interference_[row][row].re.fill(white_power[row]);
  }
}

void BandEqualiser::add_interferer(std::span<const BandValues> delays,
                                   std::span<const Complex> gains, float power) {
  for (int antenna = 0; antenna < tx_; ++antenna) {
    add_outer_product(column_of(delays, gains, antenna), power / static_cast<float>(tx_),
                      interference_);
  }
}

// The mean of Hᴴ T⁻¹ H. T is factored as L Lᴴ in place, while H becomes L⁻¹ H.
WeightMatrix BandEqualiser::matched_gram(Covariance total) const {
  std::array<Column, kMaxAntennas> whitened = serving_;
  for (int pivot = 0; pivot < rx_; ++pivot) {
    std::array<float, kBandBins> inverse_root{};
    for (int k = 0; k < kBandBins; ++k) inverse_root[k] = 1 / std::sqrt(total[pivot][pivot].re[k]);
    for (int tx = 0; tx < tx_; ++tx) scale_bins(inverse_root, whitened[tx][pivot]);
    for (int row = pivot + 1; row < rx_; ++row) {
      scale_bins(inverse_root, total[row][pivot]);
      for (int other = pivot + 1; other <= row; ++other) {
        add_bin_products(-1, total[row][pivot], total[other][pivot], total[row][other]);
      }
      for (int tx = 0; tx < tx_; ++tx) {
        subtract_bin_products(total[row][pivot], whitened[tx][pivot], whitened[tx][row]);
      }
    }
  }
  WeightMatrix gram{};
  for (int row = 0; row < tx_; ++row) {
    for (int column = 0; column <= row; ++column) {
      BandValues sum;
      for (int rx = 0; rx < rx_; ++rx) {
        add_bin_products(1, whitened[column][rx], whitened[row][rx], sum);
      }
      gram[row][column] = mean_of_bins(sum);
      gram[column][row] = std::conj(gram[row][column]);
    }
  }
  return gram;
}

WeightMatrix BandEqualiser::gain(std::span<const PoweredBeam> sent) const {
  Covariance total = interference_;
  for (const PoweredBeam& beam : sent) {
    Column heard{};
    for (int tx = 0; tx < tx_; ++tx) {
      if (beam.weights[tx] == Complex()) continue;
      for (int rx = 0; rx < rx_; ++rx) {
        add_scaled_bins(beam.weights[tx], serving_[tx][rx], heard[rx]);
      }
    }
    add_outer_product(heard, beam.power, total);
  }
  WeightMatrix matrix = matched_gram(total);
  for (const PoweredBeam& beam : sent) leave_out_beam(beam, tx_, matrix);
  return matrix;
}

}  // namespace utralab
