#include "common/radio/usrp/uhd_radio.h"

#include <uhd/exception.hpp>
#include <uhd/property_tree.hpp>
#include <uhd/utils/paths.hpp>

#include "common/radio/usrp/uhd_receiver.h"
#include "common/radio/usrp/uhd_transmitter.h"

namespace utralab {
namespace {

constexpr int kLeastCommandNoticeSamples = 3 * kSlotSamples;

class UhdRadio final : public Radio {
 public:
  UhdRadio(TunedUsrp& device, const RadioConfig& config)
      : usrp_(device.usrp),
        hardware_(config.hardware),
        rx_channels_(device.rx->get_num_channels()),
        clock_(device.usrp),
        receiver_(device, clock_, config.rx.antennas),
        transmitter_(device, clock_, config) {}

  void start() override {
    transmitter_.forget_stream();
    receiver_.start();
  }
  Received receive(const AntennaBuffers& buffers, int max_count) override {
    return receiver_.receive(buffers, max_count);
  }
  int send(const AntennaBuffers& buffers, int count, SampleTime first) override {
    return transmitter_.send(buffers, count, first);
  }
  std::optional<TxFault> next_fault() override { return transmitter_.next_fault(); }
  void end_burst() override { transmitter_.end_burst(); }
  void stop() override {
    transmitter_.end_burst();
    receiver_.stop();
  }
  std::optional<SampleTime> time_now() override { return clock_.now(); }

  std::optional<Gain> rx_gain() override {
    const uhd::gain_range_t range = usrp_->get_rx_gain_range();
    return Gain{usrp_->get_rx_gain(), range.start(), range.stop(), hardware_.timed_gain,
                hardware_.phase_jump_gain_db};
  }

  std::optional<double> set_rx_gain_at(double db, SampleTime time) override {
    if (hardware_.timed_gain) {
      if (time - clock_.now() < kLeastCommandNoticeSamples) return std::nullopt;
      usrp_->set_command_time(clock_.time_of(time));
    }
    for (std::size_t i = 0; i < rx_channels_; ++i) usrp_->set_rx_gain(db, i);
    if (hardware_.timed_gain) usrp_->clear_command_time();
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
  uhd::usrp::multi_usrp::sptr usrp_;
  RadioHardware hardware_;
  std::size_t rx_channels_;
  DeviceClock clock_;
  UhdReceiver receiver_;
  UhdTransmitter transmitter_;
};

}  // namespace

OpenRadio bring_up_radio(const RadioConfig& config) {
  TunedUsrp device = bring_up_usrp(config);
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
