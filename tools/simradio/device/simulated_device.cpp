#include "tools/simradio/device/simulated_device.h"

#include <fmt/format.h>

#include <algorithm>
#include <uhd/device.hpp>
#include <uhd/exception.hpp>

#include "common/base/error.h"
#include "tools/channel/setting_text.h"
#include "tools/simradio/device/channel_controls.h"
#include "tools/simradio/device/device_tree.h"
#include "tools/simradio/streams/host_format.h"
#include "tools/simradio/streams/rx_streamer.h"
#include "tools/simradio/streams/tx_streamer.h"

namespace utralab {
namespace {

DeviceSettings settings_from(const uhd::device_addr_t& address) {
  std::map<std::string, std::string> arguments;
  for (const std::string& key : address.keys()) arguments[key] = address[key];
  return DeviceSettings::parse(arguments);
}

template <class Streamer>
std::size_t channels_of(const std::weak_ptr<Streamer>& streamer) {
  const auto open = streamer.lock();
  return open ? open->get_num_channels() : 0;
}

/// The streamers as the device sees them. They may outlive it, or go first.
struct OpenStreamers {
  std::mutex mutex;
  std::weak_ptr<uhd::rx_streamer> rx;
  std::size_t first_rx_channel = 0;
  std::weak_ptr<uhd::tx_streamer> tx;
};

class SimulatedDevice final : public uhd::device {
 public:
  explicit SimulatedDevice(const uhd::device_addr_t& address) {
    DeviceSettings settings = settings_from(address);
    const auto steering = std::make_shared<ChannelSteering>(settings.channel);
    node_ = std::make_shared<Node>(settings);
    _type = USRP;
    // multi_usrp repeats a command for each channel, and the streamer must get it once.
    _tree = make_device_tree(node_, address["serial"],
                             [open = open_](std::size_t channel, const uhd::stream_cmd_t& command) {
                               const std::lock_guard lock(open->mutex);
                               const auto rx = open->rx.lock();
                               if (rx && channel == open->first_rx_channel) {
                                 rx->issue_stream_cmd(command);
                               }
                             });
    add_channel_controls(*_tree, node_, steering);
  }

  uhd::rx_streamer::sptr get_rx_stream(const uhd::stream_args_t& arguments) override {
    auto streamer = make_rx_streamer(node_, request_from(arguments, Side::rx));
    const std::lock_guard lock(open_->mutex);
    open_->rx = streamer;
    open_->first_rx_channel = arguments.channels.empty() ? 0 : arguments.channels.front();
    return streamer;
  }

  uhd::tx_streamer::sptr get_tx_stream(const uhd::stream_args_t& arguments) override {
    auto streamer = make_tx_streamer(node_, request_from(arguments, Side::tx));
    const std::lock_guard lock(open_->mutex);
    open_->tx = streamer;
    return streamer;
  }

  bool recv_async_msg(uhd::async_metadata_t& message, double timeout_s) override {
    std::unique_lock lock(open_->mutex);
    const auto tx = open_->tx.lock();
    lock.unlock();
    if (tx) return tx->recv_async_msg(message, timeout_s);
    sleep_until_deadline(deadline_after(timeout_s));
    return false;
  }

 private:
  StreamRequest request_from(const uhd::stream_args_t& arguments, Side side) const {
    if (!arguments.otw_format.empty() && arguments.otw_format != "sc16") {
      throw InputError(fmt::format("otw_format is '{}'; it must be sc16", arguments.otw_format));
    }
    StreamRequest request{arguments.cpu_format, {}, kMaxPacketSamples};
    if (arguments.args.has_key("spp")) {
      const std::uint64_t wanted = whole_from_text("spp", arguments.args["spp"], 1, 1 << 30);
      request.packet_samples = std::min(static_cast<int>(wanted), kMaxPacketSamples);
    }
    const std::vector<int> front_ends = channel_front_ends(*_tree, node_->settings(), side);
    const std::vector<std::size_t> channels =
        arguments.channels.empty() ? std::vector<std::size_t>{0} : arguments.channels;
    for (const std::size_t channel : channels) {
      if (channel >= front_ends.size() || std::ranges::count(channels, channel) > 1) {
        throw InputError(
            fmt::format("a streamer's channels are {}; each must be from 0 to {}, once",
                        fmt::join(channels, ", "), front_ends.size() - 1));
      }
      request.front_ends.push_back(front_ends[channel]);
    }
    if (node_->settings().model.has_ad9361) check_ad9361_limits(channels.size(), side);
    return request;
  }

  void check_ad9361_limits(std::size_t channels, Side side) const {
    const double most_clock_hz =
        node_->settings().model.most_clock_hz / static_cast<double>(channels);
    if (_tree->access<double>("/mboards/0/tick_rate").get() > most_clock_hz) {
      throw uhd::value_error(fmt::format("with {} channels the master clock is at most {} MHz",
                                         channels, most_clock_hz / 1e6));
    }
    const std::lock_guard lock(open_->mutex);
    if (channels + (side == Side::rx ? channels_of(open_->tx) : channels_of(open_->rx)) == 3) {
      throw uhd::runtime_error("a B210 cannot stream two channels one way and one the other");
    }
  }

  std::shared_ptr<Node> node_;
  std::shared_ptr<OpenStreamers> open_ = std::make_shared<OpenStreamers>();
};

/// UHD reuses an open device whose address equals the one returned here, so it keeps every
/// argument. They are checked later, because UHD swallows a finder's exceptions.
uhd::device_addrs_t find_simulated_device(const uhd::device_addr_t& hint) {
  if (hint.get("type", "") != "utrasim") return {};
  uhd::device_addr_t address = hint;
  address["product"] = "utralab simulated radio";
  if (!hint.has_key("serial")) {
    address["serial"] = fmt::format("{}-{}-{}", hint.get("sim.air", "default"),
                                    hint.get("role", "ue"), hint.get("seed", "1"));
  }
  return {address};
}

uhd::device::sptr make_simulated_device(const uhd::device_addr_t& address) {
  return std::make_shared<SimulatedDevice>(address);
}

}  // namespace

void register_simulated_device() {
  static std::once_flag once;
  std::call_once(once, uhd::device::register_device, find_simulated_device, make_simulated_device,
                 uhd::device::USRP);
}

}  // namespace utralab
