#include "common/radio/usrp/uhd_radio.h"

#include <uhd/exception.hpp>
#include <uhd/property_tree.hpp>
#include <uhd/utils/paths.hpp>

#include <algorithm>
#include <chrono>
#include <thread>

#include "common/radio/driver/antenna_aligner.h"
#include "common/radio/usrp/usrp_bring_up.h"

namespace utralab {
namespace {

constexpr double kStartDelaySeconds = 0.05;
constexpr double kStreamTimeoutSeconds = 0.1;
constexpr int kLeastCommandNoticeSamples = 3 * kSlotSamples;

std::optional<AntennaAligner> aligner_for(const RadioConfig& config) {
  const std::span<const double> all = config.timing.delays_s;
  const auto delays_s = all.first(std::min<std::size_t>(all.size(), config.tx.antennas));
  if (std::ranges::all_of(delays_s, [](double delay_s) { return delay_s == 0; })) return {};
  return AntennaAligner(config.tx.antennas, delays_s);
}

/// The first `antennas` of `buffers`, and `spare` for any further channel.
template <class Void>
std::array<Void*, kMaxAntennas> untyped(const AntennaBuffers& buffers, int antennas, Void* spare) {
  std::array<Void*, kMaxAntennas> pointers{};
  for (int i = 0; i < kMaxAntennas; ++i) pointers[i] = i < antennas ? buffers[i] : spare;
  return pointers;
}

class UhdRadio final : public Radio {
 public:
  UhdRadio(const TunedUsrp& device, const RadioConfig& config)
      : usrp_(device.usrp),
        rx_(device.rx),
        tx_(device.tx),
        rx_antennas_(config.rx.antennas),
        tx_antennas_(config.tx.antennas),
        timed_gain_(config.hardware.timed_gain),
        aligner_(aligner_for(config)),
        tx_advance_samples_(config.timing.offset_samples +
                            (aligner_ ? aligner_->latency_samples() : 0)) {}

  void start() override { origin_ticks_ = start_receiver(); }

  Received receive(const AntennaBuffers& buffers, int max_count) override {
    uhd::rx_metadata_t metadata;
    const auto pointers = untyped<void>(buffers, rx_antennas_, dropped_.data());
    const uhd::rx_streamer::buffs_type antennas(pointers.data(), rx_->get_num_channels());
    const std::size_t count =
        rx_->recv(antennas, std::min(max_count, kBlockSamples), metadata, kStreamTimeoutSeconds);
    if (metadata.error_code == uhd::rx_metadata_t::ERROR_CODE_LATE_COMMAND) start_receiver();
    if (count == 0) return {};
    return {sample_at(metadata.time_spec), static_cast<int>(count)};
  }

  int send(const AntennaBuffers& buffers, int count, SampleTime first) override {
    uhd::tx_metadata_t metadata;
    metadata.start_of_burst = !in_burst_;
    metadata.has_time_spec = true;
    metadata.time_spec =
        uhd::time_spec_t::from_ticks(origin_ticks_ + first - tx_advance_samples_, kSampleRateHz);
    count = std::min(count, kBlockSamples);
    const int sent =
        send(aligner_ ? aligner_->filter(buffers, count, first) : buffers, count, metadata);
    if (aligner_) aligner_->consume(sent);
    if (sent > 0) in_burst_ = true;
    return sent;
  }

  std::optional<TxFault> next_fault() override {
    using Message = uhd::async_metadata_t;
    for (Message message; tx_->recv_async_msg(message, 0);) {
      if (!message.has_time_spec) continue;
      const SampleTime time = sample_at(message.time_spec) + tx_advance_samples_;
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
    if (in_burst_) send({&unread, &unread, &unread, &unread}, 0, metadata);
    rx_->issue_stream_cmd(uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS);
  }

  std::optional<Gain> rx_gain() override {
    const uhd::gain_range_t range = usrp_->get_rx_gain_range();
    return Gain{usrp_->get_rx_gain(), range.start(), range.stop()};
  }

  std::optional<double> set_rx_gain_at(double db, SampleTime time) override {
    const SampleTime notice = time - sample_at(usrp_->get_time_now());
    if (notice < kLeastCommandNoticeSamples) return std::nullopt;
    if (timed_gain_) {
      usrp_->set_command_time(uhd::time_spec_t::from_ticks(origin_ticks_ + time, kSampleRateHz));
    } else {  // The device acts at once, so the host does the waiting, as well as it can.
      std::this_thread::sleep_for(
          std::chrono::duration<double>(static_cast<double>(notice) / kSampleRateHz));
    }
    for (std::size_t i = 0; i < rx_->get_num_channels(); ++i) usrp_->set_rx_gain(db, i);
    if (timed_gain_) usrp_->clear_command_time();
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
    const auto pointers = untyped<const void>(buffers, tx_antennas_, zeros_.data());
    const uhd::tx_streamer::buffs_type antennas(pointers.data(), tx_->get_num_channels());
    return static_cast<int>(tx_->send(antennas, count, metadata, kStreamTimeoutSeconds));
  }

  SampleTime sample_at(const uhd::time_spec_t& time) const {
    return time.to_ticks(kSampleRateHz) - origin_ticks_;
  }

  uhd::usrp::multi_usrp::sptr usrp_;
  uhd::rx_streamer::sptr rx_;
  uhd::tx_streamer::sptr tx_;
  int rx_antennas_;
  int tx_antennas_;
  bool timed_gain_;
  std::optional<AntennaAligner> aligner_;
  int tx_advance_samples_;  ///< How much earlier than its time a sample is stamped.
  std::array<Complex, kBlockSamples> dropped_{};
  std::array<Complex, kBlockSamples> zeros_{};
  std::int64_t origin_ticks_ = 0;
  bool in_burst_ = false;
};

}  // namespace

OpenRadio bring_up_radio(const RadioConfig& config) {
  const TunedUsrp device = bring_up_usrp(config);
  return {std::make_unique<UhdRadio>(device, config), device.readback};
}

bool uhd_has_image(const std::string& name) {
  try {
    return !uhd::find_image_path(name).empty();
  } catch (const uhd::io_error&) {
    return false;
  }
}

}  // namespace utralab
