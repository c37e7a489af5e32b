// A USRP's transmit stream, in which every sample goes out at its own time or not at all.
//
// The DUC of an RFNoC radio keeps only a burst's first timestamp, and counts samples from there. So
// whatever upsets the count must end the burst: a gap, a lost packet, or a fault that nobody names.
// So must a late packet: the radio drops samples no faster than it sends them, and never catches
// up.
#pragma once

#include <array>
#include <boost/circular_buffer.hpp>
#include <optional>

#include "common/radio/driver/antenna_aligner.h"
#include "common/radio/usrp/device_clock.h"
#include "common/radio/usrp/stream_watchdog.h"
#include "common/radio/usrp/usrp_bring_up.h"

namespace utralab {

/// For one thread at a time. The calls are those of Radio.
class UhdTransmitter {
 public:
  /// It takes the device's transmit streamer.
  UhdTransmitter(TunedUsrp& device, const DeviceClock& clock, const RadioConfig& config);
  UhdTransmitter(const UhdTransmitter&) = delete;
  UhdTransmitter& operator=(const UhdTransmitter&) = delete;
  ~UhdTransmitter();

  int send(const AntennaBuffers& buffers, int count, SampleTime first);
  std::optional<TxFault> next_fault();
  void end_burst();
  /// Drops the reports that are waiting, before the samples are counted anew.
  void forget_stream();

 private:
  bool is_paused_at(SampleTime first) const { return first >= pause_from_ && first < pause_until_; }
  int send_at(const AntennaBuffers& buffers, int count, SampleTime first);
  int send_packets(const AntennaBuffers& buffers, int count, const uhd::tx_metadata_t& metadata);
  void pause_for(SampleTime samples);
  void break_burst(TxFault::Kind cause);
  void restart_if_stuck(SampleTime first);
  void let_radio_catch_up(SampleTime late_at);

  uhd::usrp::multi_usrp::sptr usrp_;
  uhd::tx_streamer::sptr stream_;
  const DeviceClock& clock_;
  int antennas_;
  std::optional<AntennaAligner> aligner_;
  int advance_samples_;  ///< How much earlier than its time a sample is stamped.
  std::array<Complex, kBlockSamples> zeros_{};  ///< For a channel that has no antenna.

  bool in_burst_ = false;
  SampleTime next_ = 0;
  uhd::time_spec_t next_time_;  ///< The same by the device's clock, which may have been renamed.
  /// The samples between these are dropped, so that the next burst can start.
  SampleTime pause_from_ = 0;
  SampleTime pause_until_;
  StreamWatchdog watchdog_;
  SampleTime on_time_until_ = 0;  ///< The start of this burst, or where it ran dry.
  boost::circular_buffer<TxFault> own_faults_{16};
};

}  // namespace utralab
