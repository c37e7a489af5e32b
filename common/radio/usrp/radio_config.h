// What a program asks of a USRP, and what it must know of that USRP to ask it.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace utralab {

struct RadioChain {
  int antennas = 1;
  double carrier_hz = 0;
  std::optional<double> gain_db;  ///< Empty leaves the device's own.
  /// With no gain_db, starts in the middle of the range. A USRP's own receive gain is its least.
  bool start_mid_range = false;
  std::string antennas_key = "the number of antennas";  ///< The setting that a refusal names.
};

/// The defaults leave everything to the device.
struct RadioHardware {
  std::string name = "radio";
  int boards = 1;
  std::string subdevices{};  ///< UHD's specification for each board, such as "A:0 B:0".
  std::string rx_port{};
  std::string tx_port{};
  std::optional<double> master_clock_hz{};  ///< One that is known to suit, for a refusal to name.
  int packet_samples = 0;                   ///< Of received packets.
  /// A B210 streams as many channels one way as the other. Spare ones get zeros, or are dropped.
  bool equal_channel_counts = false;
  bool timed_tuning = false;
  bool timed_gain = true;
  std::optional<double> phase_jump_gain_db{};  ///< From this receive gain on, the phase is another.
  double lock_timeout_s = 1;                   ///< For an external reference.

  /// Of all boards. 0 if the subdevices are not given.
  int channels() const;
};

/// What `utralab calibrate` measures.
struct TransmitTiming {
  /// A sample sent with timestamp t comes back through a cable with t plus this.
  int offset_samples = 0;
  /// How much later still each antenna is. Those left out are 0.
  std::vector<double> delays_s{};
};

struct RadioConfig {
  /// They must include `type`: without one, UHD searches the whole network. `master_clock_rate`,
  /// `clock_source` and `time_source` are set and read back, whether or not the device reads them.
  std::map<std::string, std::string> device_args;
  /// The UHD module to load if no such device is found without it. May be empty.
  std::filesystem::path module;
  RadioChain rx;
  RadioChain tx;  ///< With no antennas, the transmitter is left alone and must not be used.
  RadioHardware hardware{};
  TransmitTiming timing{};
};

/// What the device said of itself once it was set up.
struct RadioReadback {
  std::string name;
  int boards = 0;
  double master_clock_hz = 0;
  double rate_hz = 0;
  double rx_carrier_hz = 0;
  double rx_bandwidth_hz = 0;  ///< Of the analogue filter.
  std::string clock_source;
  std::string time_source;
  bool aligned_by_pps = false;
};

/// Throws InputError if the hardware's subdevices are known, and too few for the antennas.
void check_channel_counts(const RadioConfig& config);
/// The same for one chain, once the device has said how many `channels` it has.
void check_channel_count(const RadioConfig& config, const RadioChain& chain, int channels);

}  // namespace utralab
