// The Node B's samples, despread by code that shares nothing with it.
#include <gtest/gtest.h>

#include "common/base/units.h"
#include "nodeb/nodeb_core.h"
#include "tests/support/plain_despreader.h"

namespace utralab {
namespace {

/// Two frames of each antenna's chips, with the cell's power as 1.
std::vector<plain::Samples> transmitted_chips(const LinkConfig& config) {
  NodeBCore core(config, CodingMode::in_line);
  SignalBuffer block(core.tx_antennas(), kBlockSamples);
  std::vector<plain::Samples> antennas(core.tx_antennas());
  for (int n = 0; n <= 2 * kFrameSamples / kBlockSamples; ++n) {
    core.transmit(block.view());
    for (int a = 0; a < core.tx_antennas(); ++a) {
      for (int i = 0; i < kBlockSamples; ++i) antennas[a].emplace_back(block[a][i] / kFullPowerRms);
    }
  }
  for (plain::Samples& antenna : antennas) {
    antenna = plain::chips_of(antenna, 24);
    antenna.resize(2 * kFrameChips);
  }
  return antennas;
}

const std::complex<double> kA = std::polar(1.0, kPi / 4);

double second_pattern(int symbol) { return std::array{1, -1, -1, 1}[symbol % 150 % 4]; }

TEST(DownlinkSignal, FourAntennaPilotsHaveThePapersSignsAndGain) {
  for (const auto& [g, second_code] : {std::pair{1.0, 2}, std::pair{1.7, 5}}) {
    LinkConfig config;
    config.cell.scrambling_code = 137;
    config.cell.pilot_gain = static_cast<float>(g);
    config.cell.pilot_code = second_code;
    const std::vector<plain::Samples> antennas = transmitted_chips(config);
    // Four antennas with g² + 1 each make -10 dB.
    const double unit = std::sqrt(0.1 / 4 / (g * g + 1));
    for (int a = 0; a < 4; ++a) {
      const plain::Samples first = plain::despread(antennas[a], 137, 256, 0);
      const plain::Samples second = plain::despread(antennas[a], 137, 256, second_code);
      for (int n = 0; n < 300; ++n) {
        if (n % 10 == 0) continue;  // The SCH is not orthogonal.
        const std::complex<double> pilot = unit * kA * (a < 2 ? 1 : second_pattern(n));
        ASSERT_LT(std::abs(first[n] - g * pilot), 0.01 * unit)
            << "antenna " << a << ", symbol " << n;
        ASSERT_LT(std::abs(second[n] - (a % 2 == 0 ? pilot : -pilot)), 0.01 * unit)
            << a << ", " << n;
      }
    }
  }
}

TEST(DownlinkSignal, OneAndTwoAntennasSendTheRelease99Pilots) {
  for (const int count : {1, 2}) {
    LinkConfig config;
    config.cell.antennas = count;
    config.diversity.scheme = "single";
    const std::vector<plain::Samples> antennas = transmitted_chips(config);
    for (int a = 0; a < count; ++a) {
      const plain::Samples symbols = plain::despread(antennas[a], 0, 256, 0);
      for (int n = 1; n < 300; n += n % 10 == 9 ? 2 : 1) {
        ASSERT_LT(
            std::abs(symbols[n] - std::sqrt(0.1 / count) * kA * (a == 0 ? 1 : second_pattern(n))),
            2e-3);
      }
    }
  }
}

TEST(DownlinkSignal, ThePccpchIsSttdCodedOnPairsOfAntennas) {
  std::vector<plain::Samples> symbols;
  for (const plain::Samples& antenna : transmitted_chips({})) {
    const plain::Samples all = plain::despread(antenna, 0, 256, 1);
    plain::Samples& kept = symbols.emplace_back();
    for (int n = 0; n < 150; ++n) {
      if (n % 10 != 0) kept.push_back(all[n]);
    }
  }
  for (int n = 0; n < 135; ++n) {
    EXPECT_NEAR(std::norm(symbols[0][n]), power_from_db(-12.0) / 4, 2e-4);
    EXPECT_LT(std::abs(symbols[1][n] - symbols[0][n]), 2e-3);
    EXPECT_LT(std::abs(symbols[3][n] - symbols[2][n]), 2e-3);
    const std::complex<double> coded = n == 134     ? symbols[0][n]
                                       : n % 2 == 0 ? -std::conj(symbols[0][n + 1])
                                                    : std::conj(symbols[0][n - 1]);
    EXPECT_LT(std::abs(symbols[2][n] - coded), 2e-3) << n;
  }
}

TEST(DownlinkSignal, OcnsFillsTheCellsPower) {
  double power = 0;
  for (const plain::Samples& antenna : transmitted_chips({})) {
    for (const std::complex<double> chip : antenna) power += std::norm(chip) / (2 * kFrameChips);
  }
  EXPECT_NEAR(db_from_power(power), 0, 0.05);
}

}  // namespace
}  // namespace utralab
