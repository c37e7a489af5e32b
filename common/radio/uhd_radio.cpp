#include "common/radio/uhd_radio.h"

#include <dlfcn.h>
#include <fmt/core.h>
#include <uhd/device.hpp>
#include <uhd/exception.hpp>
#include <uhd/property_tree.hpp>
#include <uhd/usrp/multi_usrp.hpp>

#include <cmath>
#include <cstdlib>
#include <numeric>
#include <stdexcept>

#include "common/base/error.h"

namespace utralab {
namespace {

using uhd::usrp::multi_usrp;

constexpr double kStartDelaySeconds = 0.05;
constexpr double kStreamTimeoutSeconds = 0.1;
constexpr int kLeastCommandNoticeSamples = 3 * kSlotSamples;
constexpr double kRateToleranceHz = 0.01;
constexpr double kTuningToleranceHz = 100;

/// libuhd reads UHD_MODULE_PATH before main, too early for a program to set it. If the module was
/// loaded that way, a second copy must not register its device again.
void load_module_if_needed(const std::filesystem::path& module, const uhd::device_addr_t& address) {
  if (module.empty() || !uhd::device::find(address).empty()) return;
  if (dlopen(module.c_str(), RTLD_NOW) == nullptr) {
    throw std::runtime_error(fmt::format("cannot load the radio's UHD module: {}", dlerror()));
  }
}

multi_usrp::sptr open_device(const RadioConfig& config) {
  const uhd::device_addr_t address(config.device_args);
  if (address.get("type", "").empty()) {
    throw InputError("the radio's device arguments need a type, such as type=b200");
  }
  // UHD logs to standard error, and reads this, unless the user has set it, on first use.
  setenv("UHD_LOG_CONSOLE_LEVEL", "warning", 0);
  load_module_if_needed(config.module, address);
  try {
    return multi_usrp::make(address);
  } catch (const uhd::value_error& error) {
    throw InputError(error.what());
  }
}

void check_antennas(const char* direction, std::size_t available, const RadioChain& chain) {
  if (static_cast<int>(available) >= chain.antennas) return;
  throw InputError(fmt::format("the settings need {} {} antennas, and the radio has {}",
                               chain.antennas, direction, available));
}

/// UHD takes the nearest value that it can, and only warns.
void check_tuning(const char* direction, double rate_hz, double carrier_hz,
                  const RadioChain& chain) {
  if (std::abs(rate_hz - kSampleRateHz) > kRateToleranceHz) {
    throw InputError(fmt::format(
        "the radio can {} at {} Msps but not at 7.68; give it a master_clock_rate that is a "
        "multiple of 7.68e6 in radio.args",
        direction, rate_hz / 1e6));
  }
  if (std::abs(carrier_hz - chain.carrier_hz) > kTuningToleranceHz) {
    throw InputError(fmt::format("the radio cannot {} on {} MHz; the nearest is {} MHz", direction,
                                 chain.carrier_hz / 1e6, carrier_hz / 1e6));
  }
}

double checked_gain(const char* key, double gain_db, const uhd::gain_range_t& range) {
  if (gain_db >= range.start() && gain_db <= range.stop()) return gain_db;
  throw InputError(fmt::format("{} cannot be {}: this radio takes a number from {} to {}", key,
                               gain_db, range.start(), range.stop()));
}

uhd::stream_args_t stream_args_for(const RadioChain& chain) {
  uhd::stream_args_t args("fc32", "sc16");
  args.channels.resize(chain.antennas);
  std::iota(args.channels.begin(), args.channels.end(), 0);
  return args;
}

uhd::rx_streamer::sptr open_receiver(multi_usrp& usrp, const RadioChain& chain) {
  check_antennas("receive", usrp.get_rx_num_channels(), chain);
  for (int i = 0; i < chain.antennas; ++i) {
    usrp.set_rx_rate(kSampleRateHz, i);
    usrp.set_rx_freq(chain.carrier_hz, i);
    check_tuning("receive", usrp.get_rx_rate(i), usrp.get_rx_freq(i), chain);
    if (!chain.gain_db) continue;
    usrp.set_rx_gain(checked_gain("radio.rx_gain_db", *chain.gain_db, usrp.get_rx_gain_range(i)),
                     i);
  }
  return usrp.get_rx_stream(stream_args_for(chain));
}

uhd::tx_streamer::sptr open_transmitter(multi_usrp& usrp, const RadioChain& chain) {
  check_antennas("transmit", usrp.get_tx_num_channels(), chain);
  for (int i = 0; i < chain.antennas; ++i) {
    usrp.set_tx_rate(kSampleRateHz, i);
    usrp.set_tx_freq(chain.carrier_hz, i);
    check_tuning("transmit", usrp.get_tx_rate(i), usrp.get_tx_freq(i), chain);
    if (!chain.gain_db) continue;
    usrp.set_tx_gain(checked_gain("radio.tx_gain_db", *chain.gain_db, usrp.get_tx_gain_range(i)),
                     i);
  }
  return usrp.get_tx_stream(stream_args_for(chain));
}

template <class Void>
std::array<Void*, kMaxAntennas> untyped(const AntennaBuffers& buffers) {
  return {buffers[0], buffers[1], buffers[2], buffers[3]};
}

class UhdRadio final : public Radio {
 public:
  explicit UhdRadio(const RadioConfig& config)
      : usrp_(open_device(config)),
        rx_(open_receiver(*usrp_, config.rx)),
        tx_(config.tx.antennas > 0 ? open_transmitter(*usrp_, config.tx) : nullptr) {}

  void start() override { origin_ticks_ = start_receiver(); }

  Received receive(const AntennaBuffers& buffers, int max_count) override {
    uhd::rx_metadata_t metadata;
    const auto pointers = untyped<void>(buffers);
    const uhd::rx_streamer::buffs_type antennas(pointers.data(), rx_->get_num_channels());
    const std::size_t count = rx_->recv(antennas, max_count, metadata, kStreamTimeoutSeconds);
    if (metadata.error_code == uhd::rx_metadata_t::ERROR_CODE_LATE_COMMAND) start_receiver();
    if (count == 0) return {};
    return {sample_at(metadata.time_spec), static_cast<int>(count)};
  }

  int send(const AntennaBuffers& buffers, int count, SampleTime first) override {
    uhd::tx_metadata_t metadata;
    metadata.start_of_burst = !in_burst_;
    metadata.has_time_spec = true;
    metadata.time_spec = uhd::time_spec_t::from_ticks(origin_ticks_ + first, kSampleRateHz);
    const int sent = send(buffers, count, metadata);
    if (sent > 0) in_burst_ = true;
    return sent;
  }

  std::optional<TxFault> next_fault() override {
    using Message = uhd::async_metadata_t;
    for (Message message; tx_->recv_async_msg(message, 0);) {
      if (!message.has_time_spec) continue;
      const SampleTime time = sample_at(message.time_spec);
      if (message.event_code == Message::EVENT_CODE_TIME_ERROR) {
        return TxFault{TxFault::Kind::late_packet, time};
      }
      if (message.event_code == Message::EVENT_CODE_UNDERFLOW ||
          message.event_code == Message::EVENT_CODE_UNDERFLOW_IN_PACKET) {
        return TxFault{TxFault::Kind::underflow, time};
      }
    }
    return std::nullopt;
  }

  void stop() override {
    uhd::tx_metadata_t metadata;
    metadata.end_of_burst = true;
    Complex unread;
    if (tx_ != nullptr) send({&unread, &unread, &unread, &unread}, 0, metadata);
    rx_->issue_stream_cmd(uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS);
  }

  std::optional<Gain> rx_gain() override {
    const uhd::gain_range_t range = usrp_->get_rx_gain_range();
    return Gain{usrp_->get_rx_gain(), range.start(), range.stop()};
  }

  std::optional<double> set_rx_gain_at(double db, SampleTime time) override {
    if (time - sample_at(usrp_->get_time_now()) < kLeastCommandNoticeSamples) return std::nullopt;
    usrp_->set_command_time(uhd::time_spec_t::from_ticks(origin_ticks_ + time, kSampleRateHz));
    for (std::size_t i = 0; i < rx_->get_num_channels(); ++i) usrp_->set_rx_gain(db, i);
    usrp_->clear_command_time();
    return usrp_->get_rx_gain();
  }

  std::optional<double> control(const std::string& name) override {
    const uhd::property_tree::sptr tree = usrp_->get_tree();
    if (!tree->exists("/controls/" + name)) return std::nullopt;
    return tree->access<double>("/controls/" + name).get();
  }

  void set_control(const std::string& name, double value) override {
    usrp_->get_tree()->access<double>("/controls/" + name).set(value);
  }

 private:
  /// Returns the device's time of the first sample, in samples.
  std::int64_t start_receiver() {
    const std::int64_t ticks = (usrp_->get_time_now() + kStartDelaySeconds).to_ticks(kSampleRateHz);
    uhd::stream_cmd_t command(uhd::stream_cmd_t::STREAM_MODE_START_CONTINUOUS);
    command.stream_now = false;
    command.time_spec = uhd::time_spec_t::from_ticks(ticks, kSampleRateHz);
    rx_->issue_stream_cmd(command);
    return ticks;
  }

  int send(const AntennaBuffers& buffers, int count, const uhd::tx_metadata_t& metadata) {
    const auto pointers = untyped<const void>(buffers);
    const uhd::tx_streamer::buffs_type antennas(pointers.data(), tx_->get_num_channels());
    return static_cast<int>(tx_->send(antennas, count, metadata, kStreamTimeoutSeconds));
  }

  SampleTime sample_at(const uhd::time_spec_t& time) const {
    return time.to_ticks(kSampleRateHz) - origin_ticks_;
  }

  multi_usrp::sptr usrp_;
  uhd::rx_streamer::sptr rx_;
  uhd::tx_streamer::sptr tx_;
  std::int64_t origin_ticks_ = 0;
  bool in_burst_ = false;
};

}  // namespace

std::unique_ptr<Radio> open_uhd_radio(const RadioConfig& config) {
  return std::make_unique<UhdRadio>(config);
}

}  // namespace utralab
