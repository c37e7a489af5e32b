#include "common/radio/usrp/usrp_bring_up.h"

#include <dlfcn.h>
#include <fmt/format.h>
#include <uhd/device.hpp>
#include <uhd/exception.hpp>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdlib>
#include <numeric>
#include <thread>

#include "common/base/air_time.h"
#include "common/base/error.h"

namespace utralab {
namespace {

using uhd::usrp::multi_usrp;
using WallSeconds = std::chrono::duration<double>;

constexpr double kRateToleranceHz = 0.01;
constexpr double kClockToleranceHz = 1;
constexpr double kTuningToleranceHz = 100;
/// The signal is 4.68 MHz wide, and the cell search reaches 26 kHz beyond that.
constexpr double kAnalogueBandwidthHz = 5e6;
constexpr double kTuningNoticeS = 0.1;
constexpr double kOscillatorLockTimeoutS = 1;
constexpr double kPulseTimeoutS = 1.1;

template <class Condition>
bool comes_true_within(double seconds, Condition condition) {
  const auto deadline = std::chrono::steady_clock::now() + WallSeconds(seconds);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  return true;
}

/// libuhd reads UHD_MODULE_PATH before main, too early for a program to set it. If the module was
/// loaded that way, a second copy must not register its device again.
void load_module_if_needed(const std::filesystem::path& module, const uhd::device_addr_t& address) {
  if (module.empty() || !uhd::device::find(address).empty()) return;
  if (dlopen(module.c_str(), RTLD_NOW) == nullptr) {
    throw std::runtime_error(fmt::format("cannot load the radio's UHD module: {}", dlerror()));
  }
}

void check_rate_and_carrier(const char* direction, double rate_hz, double carrier_hz,
                            const RadioChain& chain, const std::string& clock_remedy) {
  if (std::abs(rate_hz - kSampleRateHz) > kRateToleranceHz) {
    throw InputError(fmt::format("the radio can {} at {:.6g} Msps but not at 7.68; {}", direction,
                                 rate_hz / 1e6, clock_remedy));
  }
  if (std::abs(carrier_hz - chain.carrier_hz) > kTuningToleranceHz) {
    throw InputError(fmt::format(
        "the radio cannot {} on {} MHz, and the nearest is {} MHz; choose a carrier within its "
        "front end's range",
        direction, chain.carrier_hz / 1e6, carrier_hz / 1e6));
  }
}

std::optional<double> first_gain_db(const char* key, const RadioChain& chain,
                                    const uhd::gain_range_t& range) {
  if (!chain.gain_db) {
    return chain.start_mid_range ? std::optional((range.start() + range.stop()) / 2) : std::nullopt;
  }
  if (*chain.gain_db >= range.start() && *chain.gain_db <= range.stop()) return chain.gain_db;
  throw InputError(fmt::format("{} cannot be {}: this radio takes a number from {} to {}", key,
                               *chain.gain_db, range.start(), range.stop()));
}

class BringUp {
 public:
  explicit BringUp(const RadioConfig& config)
      : config_(config),
        hardware_(config.hardware),
        address_(config.device_args),
        clock_source_(address_.get("clock_source", "")),
        time_source_(address_.get("time_source", "")),
        rx_channels_(config.rx.antennas),
        tx_channels_(config.tx.antennas) {
    if (hardware_.equal_channel_counts && tx_channels_ > 0) {
      rx_channels_ = tx_channels_ = std::max(rx_channels_, tx_channels_);
    }
  }

  TunedUsrp run() {
    check_channel_counts(config_);
    open();
    for (std::size_t board = 0; board < usrp_->get_num_mboards(); ++board) {
      check_master_clock(board);
      select_sources(board);
      wait_for_reference(board);
    }
    map_channels();
    TunedUsrp result{.usrp = usrp_, .rx = {}, .tx = {}, .readback = {}};
    // Making a streamer writes to the DDCs and DUCs, and an X310's would hold that back behind a
    // timed command until samples flow. On a B210 it can also set the time anew.
    make_streamers(result);
    if (spans_boards()) {
      align_boards();
    } else if (hardware_.timed_tuning && usrp_->get_time_source(0) != "internal") {
      set_time_on_pulse();  // A synthesiser's phase repeats only against the reference's edges.
    }
    tune();
    narrow_filters();
    set_gains();
    wait_for_oscillators();
    result.readback = read_back();
    return result;
  }

 private:
  bool uses_reference() const { return !clock_source_.empty() && clock_source_ != "internal"; }

  std::string clock_remedy() const {
    if (!hardware_.master_clock_hz) {
      return "give it a master_clock_rate that is a multiple of 7.68e6 in radio.args";
    }
    return fmt::format("take master_clock_rate out of radio.args, or make it {}e6",
                       *hardware_.master_clock_hz / 1e6);
  }

  std::string reference_remedy() const {
    if (clock_source_ == "gpsdo") {
      return "give the GPSDO an antenna and time to lock, or set radio.clock_source and "
             "radio.time_source to internal";
    }
    return hardware_.boards > 1 ? "connect one 10 MHz source to REF IN on every board"
                                : "connect 10 MHz to REF IN, or set radio.clock_source and "
                                  "radio.time_source to internal";
  }

  /// An N3xx or X4xx gives its cause only as text, so this names what differs from a plain start.
  std::string opening_remedies() const {
    std::vector<std::string> remedies;
    if (address_.has_key("master_clock_rate") &&
        std::strtod(address_["master_clock_rate"].c_str(), nullptr) != hardware_.master_clock_hz) {
      remedies.push_back(clock_remedy());
    }
    if (uses_reference()) remedies.push_back(reference_remedy());
    if (!remedies.empty()) return fmt::format("{}", fmt::join(remedies, "; or "));
    return "stop any other program that uses it, and load the FPGA image of this UHD version as "
           "its profile says";
  }

  void open() {
    if (address_.get("type", "").empty()) {
      throw InputError("the radio's device arguments need a type, such as type=b200");
    }
    // UHD logs to standard error, and reads these, unless the user has set them, on first use.
    // The second stops its bare L, U, O and D, of which one stall gives thousands.
    setenv("UHD_LOG_CONSOLE_LEVEL", "warning", 0);
    setenv("UHD_LOG_FASTPATH_DISABLE", "1", 0);
    load_module_if_needed(config_.module, address_);
    try {
      usrp_ = multi_usrp::make(address_);
    } catch (const uhd::key_error& error) {
      throw std::runtime_error(fmt::format(
          "UHD found no {} ({}); check its power and cable, and give its addr or serial, as "
          "uhd_find_devices shows them, in radio.args",
          hardware_.name, error.what()));
    } catch (const uhd::exception& error) {
      throw InputError(fmt::format("UHD could not open the {} ({}); {}", hardware_.name,
                                   error.what(), opening_remedies()));
    }
    if (static_cast<int>(usrp_->get_num_mboards()) < hardware_.boards) {
      throw InputError(
          fmt::format("the profile has {} boards, and UHD opened {}; give addr0 and addr1 in "
                      "radio.args",
                      hardware_.boards, usrp_->get_num_mboards()));
    }
  }

  void check_master_clock(std::size_t board) const {
    if (!address_.has_key("master_clock_rate")) return;
    const double wanted_hz = std::strtod(address_["master_clock_rate"].c_str(), nullptr);
    const double hz = usrp_->get_master_clock_rate(board);
    if (std::abs(hz - wanted_hz) <= kClockToleranceHz) return;
    throw InputError(fmt::format("the master clock is {} MHz, and not the {} asked for; {}",
                                 hz / 1e6, wanted_hz / 1e6, clock_remedy()));
  }

  /// Setting a source restarts the clocks of some devices, even if it is the present one.
  void select_sources(std::size_t board) const {
    const auto clock_differs = [&] {
      return !clock_source_.empty() && usrp_->get_clock_source(board) != clock_source_;
    };
    const auto time_differs = [&] {
      return !time_source_.empty() && usrp_->get_time_source(board) != time_source_;
    };
    std::string cause = "it kept others";
    try {
      if (clock_differs()) usrp_->set_clock_source(clock_source_, board);
      if (time_differs()) usrp_->set_time_source(time_source_, board);
      if (!clock_differs() && !time_differs()) return;
    } catch (const uhd::exception& error) {
      cause = error.what();
    }
    throw InputError(fmt::format("board {} of the {} refused its clock or time source ({}); {}",
                                 board, hardware_.name, cause, reference_remedy()));
  }

  /// A B210 on its own oscillator reads as unlocked.
  void wait_for_reference(std::size_t board) const {
    const std::vector<std::string> sensors = usrp_->get_mboard_sensor_names(board);
    if (!uses_reference() || std::ranges::count(sensors, "ref_locked") == 0) return;
    const auto locked = [&] { return usrp_->get_mboard_sensor("ref_locked", board).to_bool(); };
    if (comes_true_within(hardware_.lock_timeout_s, locked)) return;
    throw InputError(fmt::format("board {} of the {} did not lock to its {} reference; {}", board,
                                 hardware_.name, clock_source_, reference_remedy()));
  }

  void map_channels() const {
    try {
      if (!hardware_.subdevices.empty()) {
        usrp_->set_rx_subdev_spec(hardware_.subdevices);
        if (tx_channels_ > 0) usrp_->set_tx_subdev_spec(hardware_.subdevices);
      }
      check_channel_count(config_, config_.tx, static_cast<int>(usrp_->get_tx_num_channels()));
      check_channel_count(config_, config_.rx, static_cast<int>(usrp_->get_rx_num_channels()));
      for (int i = 0; i < rx_channels_ && !hardware_.rx_port.empty(); ++i) {
        usrp_->set_rx_antenna(hardware_.rx_port, i);
      }
      for (int i = 0; i < tx_channels_ && !hardware_.tx_port.empty(); ++i) {
        usrp_->set_tx_antenna(hardware_.tx_port, i);
      }
    } catch (const uhd::exception& error) {
      throw InputError(fmt::format(
          "the {} lacks a channel or port of its profile ({}); copy the profile, and give it the "
          "subdevices and ports that uhd_usrp_probe shows",
          hardware_.name, error.what()));
    }
  }

  void make_streamers(TunedUsrp& result) const {
    try {
      for (int i = 0; i < rx_channels_; ++i) {
        usrp_->set_rx_rate(kSampleRateHz, i);
        // As a stream argument, the size does not reach an RFNoC radio.
        if (hardware_.packet_samples > 0) usrp_->set_rx_spp(hardware_.packet_samples, i);
      }
      for (int i = 0; i < tx_channels_; ++i) usrp_->set_tx_rate(kSampleRateHz, i);
      result.rx = usrp_->get_rx_stream(stream_args_for(rx_channels_));
      if (tx_channels_ > 0) result.tx = usrp_->get_tx_stream(stream_args_for(tx_channels_));
    } catch (const uhd::value_error& error) {
      throw InputError(fmt::format("the {} cannot stream at this master clock ({}); {}",
                                   hardware_.name, error.what(), clock_remedy()));
    } catch (const uhd::runtime_error& error) {
      throw InputError(fmt::format(
          "the {} cannot receive {} channels while it transmits {} ({}); use as many each way, "
          "which equal_channel_counts in its profile does",
          hardware_.name, rx_channels_, tx_channels_, error.what()));
    }
  }

  bool spans_boards() const {
    const std::size_t on_first_board = usrp_->get_rx_subdev_spec(0).size();
    return usrp_->get_num_mboards() > 1 &&
           static_cast<std::size_t>(std::max(rx_channels_, tx_channels_)) > on_first_board;
  }

  InputError missing_pulse(std::size_t board) const {
    return InputError(fmt::format(
        "board {} of the {} does not get the common pulse; connect one PPS source to PPS IN on "
        "every board, with cables of equal length",
        board, hardware_.name));
  }

  /// False if no pulse comes.
  bool set_time_on_pulse() const {
    try {
      usrp_->set_time_unknown_pps(uhd::time_spec_t(0.0));
    } catch (const uhd::runtime_error&) {
      return false;
    }
    return true;
  }

  void align_boards() const {
    if (usrp_->get_clock_source(0) != "external" || usrp_->get_time_source(0) != "external") {
      throw InputError(
          "antennas on several boards need one clock and one time; feed 10 MHz and PPS to every "
          "board, and set radio.clock_source and radio.time_source to external");
    }
    if (!set_time_on_pulse()) throw missing_pulse(0);
    // Just after an edge, no other can come between the reads. A board with no pulse may still
    // show 0, but this edge is a later one.
    const uhd::time_spec_t before = usrp_->get_time_last_pps(0);
    uhd::time_spec_t edge = before;
    const auto has_moved = [&] { return (edge = usrp_->get_time_last_pps(0)) != before; };
    if (!comes_true_within(kPulseTimeoutS, has_moved)) throw missing_pulse(0);
    for (std::size_t board = 1; board < usrp_->get_num_mboards(); ++board) {
      const double apart_s = (usrp_->get_time_last_pps(board) - edge).get_real_secs();
      if (std::abs(apart_s) * kSampleRateHz >= 0.5) throw missing_pulse(board);
    }
  }

  /// Oscillators that are tuned at one instant have the same phase offsets in every run.
  void tune() const {
    if (hardware_.timed_tuning) usrp_->set_command_time(usrp_->get_time_now() + kTuningNoticeS);
    for (int i = 0; i < rx_channels_; ++i) usrp_->set_rx_freq(config_.rx.carrier_hz, i);
    for (int i = 0; i < tx_channels_; ++i) usrp_->set_tx_freq(config_.tx.carrier_hz, i);
    if (hardware_.timed_tuning) {
      usrp_->clear_command_time();
      std::this_thread::sleep_for(WallSeconds(1.1 * kTuningNoticeS));
    }
    for (int i = 0; i < rx_channels_; ++i) {
      check_rate_and_carrier("receive", usrp_->get_rx_rate(i), usrp_->get_rx_freq(i), config_.rx,
                             clock_remedy());
    }
    for (int i = 0; i < tx_channels_; ++i) {
      check_rate_and_carrier("transmit", usrp_->get_tx_rate(i), usrp_->get_tx_freq(i), config_.tx,
                             clock_remedy());
    }
  }

  /// A B210's analogue filters stay about 30 MHz wide unless they are set, so that its converter
  /// gets the neighbouring carriers too. Filters that cannot be this narrow are left alone.
  void narrow_filters() const {
    const auto can_narrow = [](const uhd::freq_range_t& range) {
      return range.start() <= kAnalogueBandwidthHz && range.stop() > kAnalogueBandwidthHz;
    };
    for (int i = 0; i < rx_channels_; ++i) {
      if (can_narrow(usrp_->get_rx_bandwidth_range(i)))
        usrp_->set_rx_bandwidth(kAnalogueBandwidthHz, i);
    }
    for (int i = 0; i < tx_channels_; ++i) {
      if (can_narrow(usrp_->get_tx_bandwidth_range(i)))
        usrp_->set_tx_bandwidth(kAnalogueBandwidthHz, i);
    }
  }

  /// After tuning, since the range can depend on the carrier.
  void set_gains() const {
    for (int i = 0; i < rx_channels_; ++i) {
      const auto db = first_gain_db("radio.rx_gain_db", config_.rx, usrp_->get_rx_gain_range(i));
      if (db) usrp_->set_rx_gain(*db, i);
    }
    for (int i = 0; i < tx_channels_; ++i) {
      const uhd::gain_range_t range = usrp_->get_tx_gain_range(i);
      const bool spare = i >= config_.tx.antennas;  // It sends zeros, but its carrier leaks.
      const auto db = spare ? range.start() : first_gain_db("radio.tx_gain_db", config_.tx, range);
      if (db) usrp_->set_tx_gain(*db, i);
    }
  }

  void wait_for_oscillators() const {
    const std::string sensor = "lo_locked";
    const auto require = [&](const char* direction, int channel, auto locked) {
      if (comes_true_within(kOscillatorLockTimeoutS, locked)) return;
      throw InputError(fmt::format(
          "the {} oscillator of antenna {} did not lock; check the reference's level and the "
          "daughterboard's seating, or try another carrier",
          direction, channel + 1));
    };
    for (int i = 0; i < rx_channels_; ++i) {
      if (std::ranges::count(usrp_->get_rx_sensor_names(i), sensor) == 0) continue;
      require("receive", i, [&] { return usrp_->get_rx_sensor(sensor, i).to_bool(); });
    }
    for (int i = 0; i < tx_channels_; ++i) {
      if (std::ranges::count(usrp_->get_tx_sensor_names(i), sensor) == 0) continue;
      require("transmit", i, [&] { return usrp_->get_tx_sensor(sensor, i).to_bool(); });
    }
  }

  RadioReadback read_back() const {
    return {.name = usrp_->get_mboard_name(),
            .boards = static_cast<int>(usrp_->get_num_mboards()),
            .master_clock_hz = usrp_->get_master_clock_rate(),
            .rate_hz = usrp_->get_rx_rate(),
            .rx_carrier_hz = usrp_->get_rx_freq(),
            .rx_bandwidth_hz = usrp_->get_rx_bandwidth(),
            .clock_source = usrp_->get_clock_source(0),
            .time_source = usrp_->get_time_source(0),
            .aligned_by_pps = spans_boards()};
  }

  const RadioConfig& config_;
  const RadioHardware& hardware_;
  uhd::device_addr_t address_;
  std::string clock_source_;  ///< Empty leaves the device's own, as for the next.
  std::string time_source_;
  int rx_channels_;
  int tx_channels_;
  multi_usrp::sptr usrp_;
};

}  // namespace

uhd::stream_args_t stream_args_for(int channels) {
  uhd::stream_args_t args("fc32", "sc16");
  args.channels.resize(channels);
  std::iota(args.channels.begin(), args.channels.end(), 0);
  return args;
}

TunedUsrp bring_up_usrp(const RadioConfig& config) { return BringUp(config).run(); }

}  // namespace utralab
