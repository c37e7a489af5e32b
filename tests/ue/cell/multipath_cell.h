// The cell and channel of TR 25.848 Table 3, at the chip rate, into a CellReceiver. The pilots take
// 11 % of the power and the HS-PDSCH the rest, with blocks of rate 3/4 that last one slot.
#pragma once

#include <vector>

#include "ue/cell/cell_receiver.h"

namespace utralab {

struct MultipathCell {
  SharedChannelFormat format{32, 12, 20, Modulation::qam64};
  int ports = 1;
  Precoding precoding{};
  int antennas = 2;
  std::vector<int> delays_chips{0, 1};  ///< Rayleigh paths of equal power.
  double doppler_hz = 80;
  float geometry_db = 25;

  ReceiverKind kind = ReceiverKind::mpic;
  int stages = 4;
  std::optional<SharedChannelFormat> told{};  ///< In place of the true format.
  int slots = 150;
};

struct MultipathResult {
  double frame_error_rate = 0;
  double sinr_db = 0;  ///< Of a symbol. The mean over the half slots, as are the next.
  /// How much more noise the symbols have than the gain matrix says.
  double excess_noise_db = 0;
  double excess_noise_spread_db = 0;
};

/// The receiver estimates the channel itself.
MultipathResult receive_multipath_cell(const MultipathCell& cell);

}  // namespace utralab
