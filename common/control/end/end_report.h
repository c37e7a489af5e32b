// What one end of the link says about its run.
#pragma once

#include <cstdint>

#include "common/control/program/provenance.h"
#include "common/net/ip_bridge.h"
#include "common/radio/driver/core_feeder.h"

namespace utralab {

/// Plain data, so that it can cross a socket.
struct EndReport {
  Telemetry run;
  double cpu_seconds = 0;
  double peak_memory_mb = 0;
  std::int64_t unrecorded_samples = 0;  ///< Of both streams, because the disk was too slow.
  int live_changes = 0;                 ///< Requests that changed a setting during the run.
  bool realtime = false;                ///< It ran under SCHED_FIFO.
  bool interrupted = false;
  PacketCounts packets{};
};

/// goodput_mbps, first_tx_bler, payload_errors and mean_cqi.
Json link_json(const LinkMeter& link);

/// link_json(), and the end's times, counts and use of the host.
Json end_json(const EndReport& report);

/// Throws if the link should have come up in this run and did not.
void require_link(const EndReport& ue, const Settings& settings);
/// Throws if the end delivered nothing on a host that was overloaded.
void require_delivery(const EndReport& end, bool overloaded);
/// Throws if the end delivered a payload other than the one that was sent.
void require_right_payloads(const EndReport& end);

}  // namespace utralab
