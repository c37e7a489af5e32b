#include "tools/simradio/streams/sample_kernels.h"

#include <gtest/gtest.h>

#include <vector>

#include "common/base/random.h"
#include "tests/support/each_instruction_set.h"

namespace utralab {
namespace {

TEST(SampleKernels, MatchPlainLoopsAndStayInBounds) {
  Random random(1);
  std::vector<Complex> values(100);
  for (Complex& value : values) value = random.complex_normal();  // Many are past full scale.
  values[0] = {1e20F, -1e20F};
  const auto quantised = [](float part) {
    return std::clamp(std::nearbyint(part * 32767), -32768.0F, 32767.0F);
  };
  for_each_instruction_set([&] {
    for (const int size : {1, 5, 16, 99}) {
      std::vector<WireSample> wire(size + 1, {7, 7});
      SignalBuffer planar(1, size + 1);
      std::vector<Complex> back(size + 1, 7);
      pack_samples(std::span(values).first(size), wire);
      unpack_samples(wire, planar[0].slice(0, size));
      interleave_samples(planar[0].slice(0, size), 2, back);
      for (int i = 0; i < size; ++i) {
        const Complex expected(quantised(values[i].real()), quantised(values[i].imag()));
        EXPECT_EQ(Complex(wire[i].re, wire[i].im), expected);
        EXPECT_LT(std::abs(planar[0][i] - expected / 32767.0F), 1e-6);
        EXPECT_EQ(back[i], 2.0F * planar[0][i]);
      }
      EXPECT_EQ(wire[size].re, 7);
      EXPECT_EQ(planar[0][size], Complex(0));
      EXPECT_EQ(back[size], Complex(7));
    }
  });
}

}  // namespace
}  // namespace utralab
