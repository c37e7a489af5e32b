#include "common/dsp/bin_kernels.h"

#include <gtest/gtest.h>
#include <Eigen/Dense>

#include "common/dsp/kernels.h"
#include "tests/support/each_instruction_set.h"
#include "tests/support/random_signals.h"

namespace utralab {
namespace {

using PlainMatrix = Eigen::MatrixXcd;

constexpr int kTestBins = 48;
constexpr int kTestRows = 4;

PlainMatrix matrix_in_bin(ConstSignals signals, int columns, int bin) {
  PlainMatrix matrix(signals.channels / columns, columns);
  for (int n = 0; n < signals.channels; ++n) matrix(n / columns, n % columns) = signals[n][bin];
  return matrix;
}

PlainMatrix corner_of(const SmallMatrix& values, int rows, int columns) {
  return PlainMatrix::NullaryExpr(
      rows, columns, [&](auto r, auto c) { return std::complex<double>(values[r][c]); });
}

class BinKernels : public testing::TestWithParam<int> {
 protected:
  BinKernels() {
    for (int bin = 0; bin < kTestBins; ++bin) {
      const auto share = static_cast<float>(random.uniform());
      pulse[0].set(bin, {share, 1 - share});
    }
    for (int row = 0; row < ports; ++row) {
      for (int column = 0; column <= row; ++column) root[row][column] = random.complex_normal();
    }
  }
  PlainMatrix pulse_in_bin(int bin) const {
    return Eigen::Vector4cd(pulse[0].re[bin], pulse[0].im[bin], pulse[0].re[bin], pulse[0].im[bin])
        .asDiagonal();
  }
  PlainMatrix error_in_bin(int bin, int columns) const {
    const PlainMatrix h =
        matrix_in_bin(channel.view(), ports, bin) * corner_of(root, ports, columns);
    return (PlainMatrix::Identity(columns, columns) + h.adjoint() * pulse_in_bin(bin) * h)
        .inverse();
  }

  int ports = GetParam();
  Random random{7};
  SignalBuffer channel = random_signals(random, kTestRows* ports, kTestBins);
  SignalBuffer heard = random_signals(random, kTestRows, kTestBins);
  SignalBuffer pulse{1, kTestBins};
  SmallMatrix root{};
};

INSTANTIATE_TEST_SUITE_P(Ports, BinKernels, testing::Values(1, 2, 4));

TEST_P(BinKernels, FilterAndCancelAsMatricesDo) {
  const SignalBuffer sent = random_signals(random, ports, kTestBins);
  for_each_instruction_set([&] {
    SignalBuffer filtered(ports, kTestBins);
    SignalBuffer cleaned = heard;
    filter_bins(heard.view(), channel.view(), ports, filtered.view());
    cancel_bins(cleaned.view(), channel.view(), pulse[0], sent.view(), cleaned.view());
    for (int bin = 0; bin < kTestBins; ++bin) {
      const PlainMatrix h = matrix_in_bin(channel.view(), ports, bin);
      const PlainMatrix y = matrix_in_bin(heard.view(), 1, bin);
      EXPECT_LT((matrix_in_bin(filtered.view(), 1, bin) - h.transpose() * y).norm(), 1e-5);
      const PlainMatrix left = y - pulse_in_bin(bin) * h * matrix_in_bin(sent.view(), 1, bin);
      EXPECT_LT((matrix_in_bin(cleaned.view(), 1, bin) - left).norm(), 1e-5);
    }
  });
}

TEST_P(BinKernels, SolveAsAMatrixInverseDoes) {
  for_each_instruction_set([&] {
    SignalBuffer filters = channel;
    const SmallMatrix mean = solve_mmse_bins(channel.view(), pulse[0], root, ports, filters.view());
    PlainMatrix sum = PlainMatrix::Zero(ports, ports);
    for (int bin = 0; bin < kTestBins; ++bin) {
      const PlainMatrix h =
          matrix_in_bin(channel.view(), ports, bin) * corner_of(root, ports, ports);
      const PlainMatrix error = error_in_bin(bin, ports);
      EXPECT_LT(
          (matrix_in_bin(filters.view(), ports, bin).transpose() - error * h.adjoint()).norm(),
          1e-4);
      sum += error;
    }
    EXPECT_LT((corner_of(mean, ports, ports) - sum / kTestBins).norm(), 1e-5);
    for (int columns = 1; columns <= std::min(ports, 2); ++columns) {
      sum = PlainMatrix::Zero(columns, columns);
      for (int bin = 0; bin < kTestBins; ++bin) sum += error_in_bin(bin, columns);
      const SmallMatrix few = mean_mmse_error(channel.view(), pulse[0], root, ports, columns);
      EXPECT_LT((corner_of(few, columns, columns) - sum / kTestBins).norm(), 1e-5);
    }
  });
}

TEST(BinKernel, JoinsBranches) {
  Random random(3);
  const SignalBuffer in = random_signals(random, 3, kTestBins);
  for_each_instruction_set([&] {
    SignalBuffer out = in;
    join_branches(out[0], out[1], in[2]);
    for (int bin = 0; bin < kTestBins; ++bin) {
      EXPECT_LT(std::abs(2.0F * out[0][bin] - in[0][bin] - in[2][bin] * in[1][bin]), 1e-5);
      EXPECT_LT(std::abs(2.0F * out[1][bin] - in[0][bin] + in[2][bin] * in[1][bin]), 1e-5);
    }
  });
}

TEST(SpreadColumns, IsSpreadOfTheSameGrid) {
  constexpr int kRows = 8;
  Random random(4);
  const SignalBuffer symbols = random_signals(random, 1, 3 * kRows);
  const SignalBuffer scrambling = random_signals(random, 1, 16 * kRows);
  const std::array columns{0, 15, 6};
  const std::array firsts{kRows, 0, 2 * kRows};
  for (std::size_t used = 1; used <= columns.size(); ++used) {
    SignalBuffer grid(1, 16 * kRows);
    for (std::size_t n = 0; n < used; ++n) {
      for (int row = 0; row < kRows; ++row)
        grid[0].set(16 * row + columns[n], symbols[0][firsts[n] + row]);
    }
    for_each_instruction_set([&] {
      SignalBuffer chips(2, 16 * kRows);
      spread(grid[0], scrambling[0], chips[0]);
      spread_columns(symbols[0], std::span(columns).first(used), firsts, scrambling[0], chips[1]);
      for (int i = 0; i < chips.size(); ++i) EXPECT_LT(std::abs(chips[0][i] - chips[1][i]), 1e-5);
    });
  }
}

}  // namespace
}  // namespace utralab
