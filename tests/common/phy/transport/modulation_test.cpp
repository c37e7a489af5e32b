#include "common/phy/transport/modulation.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <vector>

#include "common/base/random.h"
#include "tests/support/each_instruction_set.h"
#include "tests/support/reference_data.h"

namespace utralab {
namespace {

Complex symbol_of_label(Modulation modulation, int label) {
  std::vector<Bit> bits(bits_per_symbol(modulation));
  write_field(bits, label);
  SignalBuffer symbol(1, 1);
  modulate(modulation, bits, symbol[0]);
  return symbol[0][0];
}

/// Max-log by a search of the whole constellation.
double searched_soft_bit(Modulation modulation, Complex matched, double gain, int bit) {
  const int bits = bits_per_symbol(modulation);
  std::array<double, 2> best = {-1e30, -1e30};
  for (int label = 0; label < 1 << bits; ++label) {
    const Complex x = symbol_of_label(modulation, label);
    double& side = best[label >> (bits - 1 - bit) & 1];
    side = std::max(side, 2.0 * (matched * std::conj(x)).real() - gain * power_of(x));
  }
  return std::clamp(kSoftUnitsPerNat * (best[0] - best[1]), -32767.0, 32767.0);
}

TEST(Modulation, QpskSendsZeroAsPlusOne) {
  EXPECT_LT(std::abs(symbol_of_label(Modulation::qpsk, 0b01) - Complex(1, -1) / std::sqrt(2.0F)),
            1e-6);
}

TEST(Modulation, QamMatchesTables3BAnd3CAtUnitPower) {
  REQUIRE_REFERENCE_DATA();
  const auto check = [](Modulation modulation, const std::string& table, int axis_power) {
    const std::vector<TableRow> rows = reference_table(table);
    ASSERT_EQ(std::ssize(rows), 1 << bits_per_symbol(modulation));
    const std::string suffix = "_times_sqrt" + std::to_string(axis_power);
    for (const TableRow& row : rows) {
      int label = 0;
      for (int pair = 1; 2 * pair <= bits_per_symbol(modulation); ++pair) {
        const std::string n = std::to_string(pair);
        label = 4 * label + 2 * row.integer("i" + n) + row.integer("q" + n);
      }
      const Complex symbol = symbol_of_label(modulation, label);
      EXPECT_NEAR(symbol.real() * std::sqrt(2 * axis_power), row.real("i" + suffix), 1e-5);
      EXPECT_NEAR(symbol.imag() * std::sqrt(2 * axis_power), row.real("q" + suffix), 1e-5);
    }
  };
  check(Modulation::qam16, "qam16_mapping", 5);
  check(Modulation::qam64, "qam64_mapping", 21);
}

TEST(Modulation, Psk8IsGrayMappedOnTheUnitCircle) {
  constexpr std::array<int, 8> kGrayCycle = {0b000, 0b001, 0b101, 0b100,
                                             0b110, 0b111, 0b011, 0b010};
  for (int k = 0; k < 8; ++k) {
    const Complex expected(std::polar(1.0, (2 * k + 1) * kPi / 8));
    EXPECT_LT(std::abs(symbol_of_label(Modulation::psk8, kGrayCycle[k]) - expected), 1e-6) << k;
  }
}

TEST(Modulation, MapsEachAxisAsAPlainTableDoes) {
  constexpr int kSymbols = 203;  // No multiple of a vector.
  const std::array<std::vector<float>, 3> levels = {
      {{1, -1}, {1, 3, -1, -3}, {3, 1, 5, 7, -3, -1, -5, -7}}};
  Random random(2);
  for (const Modulation modulation : {Modulation::qpsk, Modulation::qam16, Modulation::qam64}) {
    const int width = bits_per_symbol(modulation);
    std::vector<Bit> bits(kSymbols * width);
    for (Bit& bit : bits) bit = random.next() & 1;
    const auto axis = [&](int first_bit) {
      int label = 0;
      for (int bit = 0; bit < width; bit += 2) label = 2 * label + bits[first_bit + bit];
      return levels[width / 2 - 1][label] * level_unit(modulation);
    };
    for_each_instruction_set([&] {
      SignalBuffer symbols(1, kSymbols);
      modulate(modulation, bits, symbols[0]);
      for (int n = 0; n < kSymbols; ++n) {
        ASSERT_EQ(symbols[0][n], Complex(axis(n * width), axis(n * width + 1))) << n;
      }
    });
  }
}

TEST(Modulation, SoftBitsMatchASearchOfTheConstellation) {
  constexpr int kSymbols = 203;  // No multiple of a vector.
  Random random(1);
  SignalBuffer matched(1, kSymbols);
  std::vector<float> gain(kSymbols);
  for (int n = 1; n < kSymbols; ++n) {  // Symbol 0 has no gain, and the strongest saturate.
    gain[n] = static_cast<float>(power_from_db(random.uniform(-10, 40)));
    matched[0].set(n, gain[n] * random.complex_normal());
  }
  for (const Modulation modulation :
       {Modulation::qpsk, Modulation::qam16, Modulation::qam64, Modulation::psk8}) {
    const int bits = bits_per_symbol(modulation);
    for_each_instruction_set([&] {
      std::vector<SoftBit> soft(kSymbols * bits + 1, 77);
      demodulate(modulation, matched[0], gain, std::span(soft).first(kSymbols * bits));
      EXPECT_EQ(soft.back(), 77);
      for (int n = 0; n < kSymbols * bits; ++n) {
        ASSERT_NEAR(soft[n],
                    searched_soft_bit(modulation, matched[0][n / bits], gain[n / bits], n % bits),
                    0.6)
            << modulation_name(modulation) << " bit " << n;
      }
    });
  }
}

}  // namespace
}  // namespace utralab
