#include "tools/simradio/streams/receive_faults.h"

#include <algorithm>
#include <cmath>

#include "tools/simradio/air/transmit_ring.h"

namespace utralab {
namespace {

constexpr float kFadeAmplitude = 1e-3F;  // -60 dB

}  // namespace

ReceiveFaults::ReceiveFaults(const DeviceSettings& settings, const RadioEnd& end)
    : end_(end),
      live_(settings.clock == AirClock::live),
      restart_s_(settings.model.has_duc || end.antennas > 1 ? settings.model.overflow_restart_s
                                                            : 0),
      lost_packets_(settings.faults, settings.role, {FaultKind::lost_rx_packet}),
      overflows_(settings.faults, settings.role, {FaultKind::overflow}),
      stalls_(settings.faults, settings.role, {FaultKind::stall}),
      fades_(settings.faults, settings.role, {FaultKind::fade}) {}

SampleTime ReceiveFaults::first_sample_from(double air_s) const {
  constexpr double kNever = 0x1p62;
  return static_cast<SampleTime>(std::min(std::ceil(end_.sample_at(air_s)), kNever));
}

std::optional<Fault> ReceiveFaults::fault_at(FaultTrack& track, SampleTime sample) const {
  const double air_s = end_.air_s_of(sample);
  const Fault& fault = track.next(air_s);
  return fault.start_s <= air_s ? std::optional(fault) : std::nullopt;
}

SampleTime ReceiveFaults::next_edge(SampleTime sample) {
  const double air_s = end_.air_s_of(sample);
  double edge_s = kForever;
  for (FaultTrack* track : {&lost_packets_, &overflows_, &stalls_, &fades_}) {
    const Fault& fault = track->next(air_s);
    edge_s = std::min(edge_s, fault.start_s > air_s ? fault.start_s : fault.end_s);
  }
  return std::max(first_sample_from(edge_s), sample + 1);
}

std::optional<ReceiveLoss> ReceiveFaults::loss_at(SampleTime sample) {
  const auto until = [&](double air_s) { return std::max(first_sample_from(air_s), sample + 1); };
  if (const std::optional<Fault> fault = fault_at(overflows_, sample)) {
    return ReceiveLoss{until(fault->end_s)};
  }
  const std::optional<Fault> stall = live_ ? std::nullopt : fault_at(stalls_, sample);
  if (stall && stall->end_s - stall->start_s > TransmitRing::kReceiveBufferSamples / end_.rate_hz) {
    return ReceiveLoss{until(stall->end_s + restart_s_)};
  }
  if (const std::optional<Fault> fault = fault_at(lost_packets_, sample)) {
    return ReceiveLoss{until(fault->end_s), true};
  }
  return std::nullopt;
}

std::optional<double> ReceiveFaults::stall_end_s(SampleTime sample) {
  const std::optional<Fault> fault = fault_at(stalls_, sample);
  return fault && live_ ? std::optional(fault->end_s) : std::nullopt;
}

float ReceiveFaults::path_amplitude(SampleTime sample) {
  return fault_at(fades_, sample) ? kFadeAmplitude : 1;
}

}  // namespace utralab
