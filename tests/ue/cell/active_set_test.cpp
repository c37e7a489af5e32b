#include "ue/cell/active_set.h"

#include <gtest/gtest.h>

#include "common/phy/physical/code_plan.h"
#include "nodeb/nodeb_core.h"

namespace utralab {
namespace {

// The second cell's two antennas arrive three chips apart, so the filter depends on the beam.
TEST(ActiveSet, TheSecondCellIsEqualisedForTheExpectedBeam) {
  LinkConfig config;
  config.cell.antennas = 2;
  config.cell_selection = CellSelection::fast;
  config.diversity.scheme = "single";
  NodeBCore nodeb(config, CodingMode::in_line);
  const CellReceiver::Config receiver{.cell = config.cell, .ports = 2, .carrier_hz = 2140e6};
  const FoundCell second{config_of_cell(config.cell, 1).scrambling_code,
                         kSamplesPerChip * CellTransmitter::kDelayChips};
  Crew crew(0);
  ActiveSet cells(config, receiver, crew);
  CellReceiver told(receiver);
  CellReceiver untold(receiver);
  cells.start(second, 0);
  for (CellReceiver* alone : {&told, &untold}) alone->start(second, 0);
  for (CellReceiver* cell : {&cells.first(), &told}) cell->expect_beam({}, 0.631F);

  constexpr int kEchoSamples = 6;
  SignalBuffer sent(4, kBlockSamples);
  SignalBuffer heard(1, kBlockSamples);
  std::vector<Complex> echo(kEchoSamples);
  float gain = 0;
  for (int block = 0; block < 4 * kFrameSamples / kBlockSamples; ++block) {
    nodeb.transmit(sent.view());
    for (int i = 0; i < kBlockSamples; ++i) {
      echo.push_back(sent[3][i]);
      heard[0].set(i, sent[2][i] + echo[echo.size() - 1 - kEchoSamples]);
    }
    cells.push(heard.view());
    while (const EqualisedSlot* slot = cells.next_slot()) gain = slot->gains[0][0][0].real();
    for (CellReceiver* alone : {&told, &untold}) {
      alone->push(heard.view());
      while (alone->next_slot() != nullptr) {
      }
    }
  }
  ASSERT_EQ(cells.serving_cell(), 1);
  EXPECT_NEAR(gain / told.latest_slot().gains[0][0][0].real(), 1, 1e-3);
  EXPECT_GT(gain / untold.latest_slot().gains[0][0][0].real(), 1.1);
}

}  // namespace
}  // namespace utralab
