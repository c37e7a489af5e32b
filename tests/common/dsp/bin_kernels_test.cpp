#include "common/dsp/bin_kernels.h"

#include <gtest/gtest.h>
#include <Eigen/Dense>

#include "common/base/air_time.h"
#include "common/dsp/block_fft.h"
#include "common/dsp/fft.h"
#include "common/dsp/kernels.h"
#include "tests/support/each_instruction_set.h"
#include "tests/support/random_signals.h"

namespace utralab {
namespace {

using PlainMatrix = Eigen::MatrixXcd;

constexpr int kTestBins = 128;
constexpr int kTestWide = wide_bins(kTestBins);

/// A bin, and its alias if it has one.
std::vector<int> places_of(int bin) {
  return bin < kTestBins * 3 / 4 ? std::vector{bin} : std::vector{bin, bin + kTestBins / 4};
}

PlainMatrix matrix_in_bin(ConstSignals signals, int columns, int bin) {
  const std::vector<int> places = signals.size == kTestWide ? places_of(bin) : std::vector{bin};
  PlainMatrix matrix(std::ssize(places) * signals.channels / columns, columns);
  for (int n = 0; n < matrix.size(); ++n)
    matrix(n / columns, n % columns) = signals[n % signals.channels][places[n / signals.channels]];
  return matrix;
}

PlainMatrix corner_of(const SmallMatrix& values, int rows, int columns) {
  return PlainMatrix::NullaryExpr(
      rows, columns, [&](auto r, auto c) { return std::complex<double>(values[r][c]); });
}

class BinKernels : public testing::TestWithParam<std::tuple<int, int>> {
 protected:
  BinKernels() {
    for (int bin = kTestBins * 3 / 4; bin < kTestWide; ++bin)
      pulse[bin] = bin % 7 == 0 ? 1e-6F : static_cast<float>(random.uniform());
    for (int row = 0; row < ports; ++row) {
      for (int column = 0; column <= row; ++column) root[row][column] = random.complex_normal();
    }
  }
  PlainMatrix pulse_in_bin(int bin) const {
    const std::vector<int> places = places_of(bin);
    Eigen::VectorXcd diagonal(std::ssize(places) * antennas);
    for (int n = 0; n < diagonal.size(); ++n) diagonal[n] = pulse[places[n / antennas]];
    return diagonal.asDiagonal();
  }
  PlainMatrix error_in_bin(int bin, int columns) const {
    const PlainMatrix h =
        matrix_in_bin(channel.view(), ports, bin) * corner_of(root, ports, columns);
    return (PlainMatrix::Identity(columns, columns) + h.adjoint() * pulse_in_bin(bin) * h)
        .inverse();
  }

  int ports = std::get<0>(GetParam());
  int antennas = std::get<1>(GetParam());
  Random random{7};
  SignalBuffer channel = random_signals(random, antennas* ports, kTestWide);
  SignalBuffer heard = random_signals(random, antennas, kTestWide);
  std::vector<float> pulse = std::vector<float>(kTestWide, 1);
  SmallMatrix root{};
};

INSTANTIATE_TEST_SUITE_P(PortsAndAntennas, BinKernels,
                         testing::Combine(testing::Values(1, 2, 4), testing::Values(1, 2, 4)));

TEST_P(BinKernels, FilterAndCancelAsMatricesDo) {
  const SignalBuffer sent = random_signals(random, ports, kTestBins);
  for_each_instruction_set([&] {
    SignalBuffer filtered(ports, kTestBins);
    SignalBuffer cleaned = heard;
    filter_bins(heard.view(), channel.view(), ports, filtered.view());
    cancel_bins(cleaned.view(), channel.view(), pulse.data(), sent.view(), cleaned.view());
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
    const SmallMatrix mean =
        solve_mmse_bins(channel.view(), pulse.data(), root, ports, filters.view());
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
      const SmallMatrix few = mean_mmse_error(channel.view(), pulse.data(), root, ports, columns);
      EXPECT_LT((corner_of(few, columns, columns) - sum / kTestBins).norm(), 1e-5);
    }
  });
}

TEST(BinKernel, JoinsBranches) {
  Random random(3);
  const SignalBuffer in = random_signals(random, 3, kTestWide);
  for_each_instruction_set([&] {
    SignalBuffer out = in;
    join_branches(out[0], in[1], in[2]);
    for (int bin = 0; bin < kTestBins; ++bin) {
      for (float sign = 1; const int place : places_of(bin)) {
        EXPECT_LT(std::abs(2.0F * out[0][place] - in[0][bin] - sign * in[2][bin] * in[1][bin]),
                  1e-5);
        sign = -sign;
      }
    }
  });
}

TEST(BinKernel, SumsTheCrossSpectrumOverNeighbouringFrequencies) {
  Random random(5);
  const SignalBuffer in = random_signals(random, 3, kTestWide);
  for (const int bins : {64, kTestBins}) {
    const int neighbours = kTestBins / bins;
    SignalBuffer expected = in;
    for (int bin = 0; bin < kTestBins; ++bin) {
      const auto cycles = static_cast<int>(floor_div(block_fft_cycles(kTestBins, bin), neighbours));
      int sum = 0;
      while (block_fft_cycles(bins, sum) != cycles) ++sum;
      for (const int place : places_of(bin))
        expected[2].add(sum + (place == bin ? 0 : bins / 4), in[0][place] * std::conj(in[1][bin]));
    }
    for_each_instruction_set([&] {
      SignalBuffer out = in;
      add_cross_spectrum(in[0], in[1], out[2].slice(0, wide_bins(bins)));
      for (int i = 0; i < kTestWide; ++i) EXPECT_LT(std::abs(out[2][i] - expected[2][i]), 1e-5);
    });
  }
}

TEST(BinKernel, ProjectsOnPhasors) {
  Random random(6);
  const SignalBuffer in = random_signals(random, 3, kTestWide);
  for_each_instruction_set([&] {
    std::array<Complex, 2> out;
    project_bins(in[2], in.view(), out);
    for (int n = 0; n < 2; ++n) {
      Complex sum;
      for (int i = 0; i < kTestWide; ++i) sum += in[2][i] * std::conj(in[n][i]);
      EXPECT_LT(std::abs(out[n] - sum), 1e-4);
    }
  });
}

TEST(BlockFft, EqualsFftwInItsOwnOrderAndInverts) {
  Random random(8);
  for (const int size : {320, 384, 512, 768}) {
    const SignalBuffer in = random_signals(random, 1, size);
    SignalBuffer expected = in;
    Fft(size).forward(in[0], expected[0]);
    for_each_instruction_set([&] {
      BlockFft fft(size);
      SignalBuffer out = in;
      fft.forward(out[0], out[0]);
      for (int bin = 0; bin < size; ++bin) {
        ASSERT_LT(std::abs(out[0][bin] - expected[0][floor_mod(block_fft_cycles(size, bin), size)]),
                  1e-4);
      }
      fft.inverse(out[0], out[0]);
      for (int i = 0; i < size; ++i)
        ASSERT_LT(std::abs(out[0][i] / static_cast<float>(size) - in[0][i]), 1e-5);
    });
  }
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
