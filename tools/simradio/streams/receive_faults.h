// What injected faults do to a node's receive stream.
#pragma once

#include <optional>

#include "tools/channel/radio_end.h"
#include "tools/simradio/device/device_settings.h"

namespace utralab {

struct ReceiveLoss {
  SampleTime end = 0;
  bool on_the_way = false;  ///< The transport lost a packet, and the radio streams on.
};

/// The samples that it is asked about must not go back in time.
class ReceiveFaults {
 public:
  /// Both must outlive it.
  ReceiveFaults(const DeviceSettings& settings, const RadioEnd& end);

  /// From the host's learning of an overflow until UHD has restarted the stream.
  double restart_s() const { return restart_s_; }
  /// The first sample after this one at which a fault starts or ends. No packet may cross it.
  SampleTime next_edge(SampleTime sample);
  /// What is lost from this sample on, if anything is.
  std::optional<ReceiveLoss> loss_at(SampleTime sample);
  /// The air time until which the reader must sleep, if it stalls at this sample. In lockstep none
  /// does: the transmitter's outage, and the overflow after a long stall, are all that would show.
  std::optional<double> stall_end_s(SampleTime sample);
  float path_amplitude(SampleTime sample);

 private:
  std::optional<Fault> fault_at(FaultTrack& track, SampleTime sample) const;
  SampleTime first_sample_from(double air_s) const;

  const RadioEnd& end_;
  bool live_;
  double restart_s_;
  FaultTrack lost_packets_;
  FaultTrack overflows_;
  FaultTrack stalls_;
  FaultTrack fades_;
};

}  // namespace utralab
