// The USRPs that the simulated radio can pose as, from UHD 4.3's manual and source. The table is
// kept apart from the profiles in fpga_cfg/, so that a mistake in a profile is refused.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tools/simradio/streams/transport.h"

namespace utralab {

inline constexpr int kMaxBoards = 2;

struct GainModel {
  double least_db = -60;
  double most_db = 60;
  double step_db = 0.125;

  /// The gain at which the channel's levels hold.
  double nominal_db() const { return (least_db + most_db) / 2; }
};

/// The defaults are the radio that poses as nothing.
struct DeviceModel {
  std::string_view key = "utrasim";  ///< The value of sim.device.
  std::string_view name = "utrasim";
  int most_boards = 1;
  std::string_view subdevices = "A:0 A:1 A:2 A:3";  ///< Of one board, in channel order.
  std::vector<std::string> rx_ports{"RX2", "TX/RX"};
  std::vector<std::string> tx_ports{"TX/RX"};
  /// Chosen as the device opens, the default first. With none, any in the next range will do.
  std::vector<double> master_clocks_hz{};
  double least_clock_hz = 1e6;
  double most_clock_hz = 500e6;
  GainModel rx_gain{};
  GainModel tx_gain{};
  /// From a sample's transmit timestamp to the receive timestamp at which a cable returns it.
  double tx_to_rx_s = 0;
  Transport transport{};
  /// The DUC of an RFNoC radio keeps only the first timestamp of a burst, and counts on from it.
  bool has_duc = false;
  /// From the host's learning of an overflow until UHD has restarted a stream of several channels.
  double overflow_restart_s = 0;
  /// From the commanded time to the first timestamp, after a reset of the FPGA and later.
  double first_start_lag_samples = 0;
  double later_start_lag_samples = 0;
  bool timed_gain = true;
  double gain_call_s = 0;  ///< How long it takes to set an untimed gain, for each channel.
  std::optional<double> lna_gain_db{};  ///< From this receive gain on, the phase is another.
  /// Of the analogue filters, which start at their widest.
  double least_bandwidth_hz = 100e3;
  double most_bandwidth_hz = 61.44e6;
  /// The AD9361 refuses three streaming channels, and has half the clock range with two.
  bool has_ad9361 = false;
  /// The N3xx and X4xx have a GPSDO, and do not open without the reference that they are asked for.
  bool runs_mpm = false;

  bool poses() const { return key != "utrasim"; }
  int channels_per_board() const;
};

/// Throws InputError for a name that is none of the models' keys.
DeviceModel device_model_named(std::string_view key);

}  // namespace utralab
