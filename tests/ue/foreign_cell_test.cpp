#include <gtest/gtest.h>

#include <fstream>
#include <vector>

#include "common/dsp/kernels.h"
#include "nodeb/nodeb_core.h"
#include "tests/support/reference_data.h"
#include "ue/ue_core.h"

namespace utralab {
namespace {

/// Plays ten frames of two commercial cells in a loop, and a Node B beside them at this share of
/// their power. Returns the energy that the UE transmitted.
float uplink_energy_beside_commercial_cells(float nodeb_share, double seconds) {
  std::vector<std::int16_t> recording(2 * 10 * kFrameSamples);
  std::ifstream(reference_path("signals/offair-a.sigmf-data"), std::ios::binary)
      .read(reinterpret_cast<char*>(recording.data()), std::ssize(recording) * 2);
  std::fill_n(recording.begin(), 2 * 8, 0);  // The recorder's header.
  double power = 0;
  for (const double value : recording)
    power += 2 * value * value / static_cast<double>(recording.size());
  const auto scale = static_cast<float>(kFullPowerRms / std::sqrt(power));

  LinkConfig config;
  config.cell.antennas = 1;
  config.diversity.scheme = "single";
  NodeBCore nodeb(config, CodingMode::in_line);
  UeCore ue(config, CodingMode::in_line);
  SignalBuffer block(1, kBlockSamples);
  float transmitted = 0;
  for (std::size_t first = 0; static_cast<double>(first) < seconds * kSampleRateHz;
       first += kBlockSamples) {
    nodeb.transmit(block.view());
    for (int i = 0; i < kBlockSamples; ++i) {
      const std::int16_t* pair = &recording[2 * (first + i) % recording.size()];
      block[0].set(i, std::sqrt(nodeb_share) * block[0][i] + scale * Complex(pair[0], pair[1]));
    }
    ue.receive(block.view());
    ue.transmit(block.view());
    transmitted += energy(block[0]);
  }
  return transmitted;
}

TEST(ForeignCells, TheUeNeverTransmitsToThemAndFindsItsOwnBesideThem) {
  REQUIRE_REFERENCE_DATA();
  EXPECT_EQ(uplink_energy_beside_commercial_cells(0, 1), 0);
  EXPECT_GT(uplink_energy_beside_commercial_cells(0.5F, 1), 0);
}

}  // namespace
}  // namespace utralab
