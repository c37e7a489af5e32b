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

// Estimates for a tuned host. No measured figures were found.
constexpr Transport kUsb3{.delay_s = 500e-6, .jitter_s = 200e-6};
constexpr Transport kTenGigabit{.delay_s = 100e-6, .jitter_s = 50e-6};
constexpr double kAd9361GainCallS = 0.3e-3;
constexpr double kMpmGainCallS = 1.5e-3;

constexpr double kRfnocRestartS = 0.05;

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
       .transport = kUsb3,
       .overflow_restart_s = 0.01,
       .first_start_lag_samples = 48.25,
       .later_start_lag_samples = 13,
       .timed_gain = false,
       .gain_call_s = kAd9361GainCallS,
       .least_bandwidth_hz = 200e3,
       .most_bandwidth_hz = 56e6,
       .has_ad9361 = true},
      {.key = "x310",  // With two UBX daughterboards. The ADC adds 6 dB to their receive gain.
       .name = "X310",
       .most_boards = kMaxBoards,
       .subdevices = "A:0 B:0",
       .master_clocks_hz = {200e6, 184.32e6},
       .rx_gain = {0, 37.5, 0.5},
       .tx_gain = {0, 31.5, 0.5},
       .tx_to_rx_s = kRfnocTxToRxS,
       .transport = kTenGigabit,
       .has_duc = true,
       .overflow_restart_s = kRfnocRestartS,
       .least_bandwidth_hz = 160e6,
       .most_bandwidth_hz = 160e6},
      {.key = "n310",
       .name = "N310",
       .subdevices = "A:0 A:1 B:0 B:1",
       .master_clocks_hz = {125e6, 122.88e6, 153.6e6},
       .rx_gain = {0, 75, 0.5},
       .tx_gain = {0, 65, 0.5},
       .tx_to_rx_s = kRfnocTxToRxS,
       .transport = kTenGigabit,
       .has_duc = true,
       .overflow_restart_s = kRfnocRestartS,
       .timed_gain = false,
       .gain_call_s = kMpmGainCallS,
       .lna_gain_db = 50,
       .least_bandwidth_hz = 20e6,
       .most_bandwidth_hz = 100e6,
       .runs_mpm = true},
      {.key = "n320",
       .name = "N320",
       .most_boards = kMaxBoards,
       .subdevices = "A:0 B:0",
       .master_clocks_hz = {245.76e6, 200e6, 250e6},
       .rx_gain = {0, 60, 1},
       .tx_gain = {0, 60, 1},
       .tx_to_rx_s = kRfnocTxToRxS,
       .transport = kTenGigabit,
       .has_duc = true,
       .overflow_restart_s = kRfnocRestartS,
       .least_bandwidth_hz = 250e6,
       .most_bandwidth_hz = 250e6,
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
       .transport = kTenGigabit,
       .has_duc = true,
       .overflow_restart_s = kRfnocRestartS,
       .least_bandwidth_hz = 400e6,
       .most_bandwidth_hz = 400e6,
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
