#include "tools/simradio/device/device_model.h"

#include <algorithm>

#include "common/base/air_time.h"
#include "tools/channel/setting_text.h"

namespace utralab {
namespace {

// OpenAirInterface's values at 7.68 Msps. None was found for the N3xx and X410, which get the
// X310's.
constexpr double kB210TxToRxS = 80 / kSampleRateHz;
constexpr double kRfnocTxToRxS = 50 / kSampleRateHz;

std::vector<DeviceModel> device_models() {
  return {
      {},
      {.key = "b210",
       .name = "B210",
       .subdevices = "A:A A:B",
       .least_clock_hz = 5e6,
       .most_clock_hz = 61.44e6,
       .rx_gain = {0, 76, 1},
       .tx_gain = {0, 89.75, 0.25},
       .tx_to_rx_s = kB210TxToRxS,
       .timed_gain = false,
       .has_ad9361 = true},
      {.key = "x310",  // With two UBX daughterboards, whose gain is that of their attenuators.
       .name = "X310",
       .most_boards = kMaxBoards,
       .subdevices = "A:0 B:0",
       .master_clocks_hz = {200e6, 184.32e6},
       .rx_gain = {0, 31.5, 0.5},
       .tx_gain = {0, 31.5, 0.5},
       .tx_to_rx_s = kRfnocTxToRxS},
      {.key = "n310",
       .name = "N310",
       .subdevices = "A:0 A:1 B:0 B:1",
       .master_clocks_hz = {125e6, 122.88e6, 153.6e6},
       .rx_gain = {0, 75, 0.5},
       .tx_gain = {0, 65, 0.5},
       .tx_to_rx_s = kRfnocTxToRxS,
       .timed_gain = false,
       .runs_mpm = true},
      {.key = "n320",
       .name = "N320",
       .most_boards = kMaxBoards,
       .subdevices = "A:0 B:0",
       .master_clocks_hz = {245.76e6, 200e6, 250e6},
       .rx_gain = {0, 60, 1},
       .tx_gain = {0, 60, 1},
       .tx_to_rx_s = kRfnocTxToRxS,
       .runs_mpm = true},
      {.key = "x410",  // With a 200 MHz image.
       .name = "X410",
       .subdevices = "A:0 A:1 B:0 B:1",
       .rx_ports = {"RX1", "TX/RX0"},
       .tx_ports = {"TX/RX0"},
       .master_clocks_hz = {245.76e6, 250e6},
       .rx_gain = {0, 60, 1},
       .tx_gain = {0, 60, 1},
       .tx_to_rx_s = kRfnocTxToRxS,
       .runs_mpm = true},
  };
}

}  // namespace

int DeviceModel::channels_per_board() const {
  return static_cast<int>(std::ranges::count(subdevices, ':'));
}

DeviceModel device_model_named(std::string_view key) {
  const std::vector<DeviceModel> models = device_models();
  std::vector<std::string_view> keys(models.size());
  std::ranges::transform(models, keys.begin(), &DeviceModel::key);
  return models[choice_from_text("sim.device", key, keys)];
}

}  // namespace utralab
