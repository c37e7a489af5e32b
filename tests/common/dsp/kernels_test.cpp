// Each kernel against the plain sum that defines it.
#include "common/dsp/kernels.h"

#include <array>
#include <numeric>
#include <vector>

#include "tests/support/each_instruction_set.h"
#include "tests/support/random_signals.h"

namespace utralab {
namespace {

template <class Reference>
void expect_signal(ConstSignal signal, Reference reference) {
  for (int i = 0; i < signal.size; ++i) {
    ASSERT_LT(std::abs(signal[i] - Complex(reference(i))), 1e-4F) << "element " << i;
  }
}

class Kernels : public testing::Test {
 protected:
  Random random{1};
  const SignalBuffer in = random_signals(random, 6, 400);
  SignalBuffer out{4, 400};
};

TEST_F(Kernels, InterleaveAndBack) {
  for_each_instruction_set([&] {
    interleave(in[0].re, in[0].im, out[0].re, 37);
    expect_signal(in[0].slice(0, 37),
                  [&](int i) { return Complex(out[0].re[2 * i], out[0].re[2 * i + 1]); });
    deinterleave(in[1].re, out[1].re, out[1].im, 37);
    expect_signal(out[1].slice(0, 37),
                  [&](int i) { return Complex(in[1].re[2 * i], in[1].re[2 * i + 1]); });
  });
}

TEST_F(Kernels, RotateKeepsItsPhaseOverALongSignal) {
  const SignalBuffer signal = random_signals(random, 1, 100003);
  SignalBuffer rotated(1, signal.size());
  for_each_instruction_set([&] {
    rotate(signal[0], 2.5, -0.017, rotated[0]);
    expect_signal(rotated[0],
                  [&](int i) { return signal[0][i] * Complex(std::polar(1.0, 2.5 - 0.017 * i)); });
  });
}

TEST_F(Kernels, Mix) {
  std::array<ConstSignal, 5> inputs;
  std::array<Complex, 20> weights;
  for (int n = 0; n < 5; ++n) inputs[n] = in[n].slice(n, 176);
  for (int n = 0; n < 20; ++n) weights[n] = in[5][n];
  for_each_instruction_set([&] {
    for (int outputs = 1; outputs <= 4; ++outputs) {
      mix(inputs, weights, out.view().select(0, outputs).slice(1, 176));
      for (int m = 0; m < outputs; ++m) {
        expect_signal(out[m].slice(1, 176), [&](int i) {
          Complex sum;
          for (int n = 0; n < 5; ++n) sum += weights[n * outputs + m] * inputs[n][i];
          return sum;
        });
      }
    }
  });
}

TEST_F(Kernels, MixRows) {
  for_each_instruction_set([&] {
    mix_rows(in[0].re, 33, {in[1].re, 11}, {out[0].re, 32});
    expect_signal(out[0].slice(0, 32), [&](int i) {
      float sum = 0;
      for (int n = 0; n < 11; ++n) sum += in[1].re[n] * in[0].re[33 * n + i];
      return sum;
    });
  });
}

TEST_F(Kernels, SpreadingFollowsTheCodeTree) {
  std::vector<std::vector<float>> codes{{1}};
  while (codes.size() < 16) {
    std::vector<std::vector<float>> children;
    for (const std::vector<float>& parent : codes) {
      for (const float sign : {1.0F, -1.0F}) {
        std::vector<float>& child = children.emplace_back(parent);
        for (const float chip : parent) child.push_back(sign * chip);
      }
    }
    codes = children;
  }
  const auto expect_spread = [&](ConstSignal grid) {
    spread(grid, in[1], out[0]);
    expect_signal(out[0], [&](int i) {
      Complex sum;
      for (int k = 0; k < 16; ++k) sum += codes[k][i % 16] * grid[i - i % 16 + k];
      return sum * in[1][i];
    });
  };
  for_each_instruction_set([&] {
    expect_spread(in[0]);
    // Grids with none to three codes in use, the last of them only in the last row.
    const Signal sparse = out[2];
    sparse.clear();
    expect_spread(sparse);
    for (const int code : {3, 14}) {
      for (int i = code; i < sparse.size; i += 16) sparse.set(i, in[0][i]);
      expect_spread(sparse);
    }
    sparse.set(sparse.size - 7, {0, 1});
    expect_spread(sparse);
    despread(in[0], in[1], out[1]);
    expect_signal(out[1], [&](int i) {
      Complex sum;
      const int first = i - i % 16;
      for (int n = 0; n < 16; ++n)
        sum += codes[i % 16][n] * in[0][first + n] * std::conj(in[1][first + n]);
      return sum / 16.0F;
    });
  });
}

TEST_F(Kernels, Products) {
  const ConstSignal a = in[0];
  const ConstSignal b = in[1];
  for_each_instruction_set([&] {
    multiply(a, b, out[0]);
    add_conjugate_product(a, b, -2, out[0]);
    expect_signal(out[0], [&](int i) { return a[i] * b[i] - 2.0F * a[i] * std::conj(b[i]); });
    multiply_conjugate(a, b, out[1]);
    add_product(a, b, 3, out[1]);
    expect_signal(out[1], [&](int i) { return a[i] * std::conj(b[i]) + 3.0F * a[i] * b[i]; });

    Complex sum;
    for (int i = 0; i < a.size; ++i) sum += a[i] * std::conj(b[i]);
    EXPECT_LT(std::abs(inner_product(a, b) - sum), 1e-3F);
    EXPECT_NEAR(energy(a), inner_product(a, a).real(), 1e-3F);

    out[2].clear();
    add_power(a, out[2].re);
    add_power(b, out[2].re);
    expect_signal(out[2], [&](int i) { return power_of(a[i]) + power_of(b[i]); });
  });
}

}  // namespace
}  // namespace utralab
