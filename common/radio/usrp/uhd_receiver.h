// A USRP's receive stream, kept going and kept on one timeline.
#pragma once

#include <array>
#include <chrono>

#include "common/radio/radio.h"
#include "common/radio/usrp/device_clock.h"
#include "common/radio/usrp/stream_watchdog.h"
#include "common/radio/usrp/usrp_bring_up.h"

namespace utralab {

/// For one thread at a time.
class UhdReceiver {
 public:
  /// It takes the device's receive streamer.
  UhdReceiver(TunedUsrp& device, DeviceClock& clock, int antennas);

  void start();
  Radio::Received receive(const AntennaBuffers& buffers, int max_count);
  void stop();

 private:
  using WallClock = std::chrono::steady_clock;

  Radio::Received place(const uhd::time_spec_t& time, int count);
  std::optional<Radio::Received> receive_once(const AntennaBuffers& buffers, int max_count);
  bool is_stuck();
  void restart();
  void command_start(SampleTime sample);

  uhd::usrp::multi_usrp::sptr usrp_;
  uhd::rx_streamer::sptr stream_;
  DeviceClock& clock_;
  int antennas_;
  std::array<Complex, kBlockSamples> dropped_{};  ///< For a channel that has no antenna.

  SampleTime next_ = 0;        ///< The sample that should come next.
  SampleTime started_at_ = 0;  ///< The time of the latest command to start.
  std::optional<WallClock::time_point> failing_since_;
  StreamWatchdog watchdog_;
  SampleTime start_notice_samples_;
};

}  // namespace utralab
