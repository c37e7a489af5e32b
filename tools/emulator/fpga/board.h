// What the parts of the FPGA share.
#pragma once

#include <boost/circular_buffer.hpp>

#include "tools/emulator/counters.h"
#include "tools/emulator/fpga/timekeeper.h"
#include "tools/emulator/injected_faults.h"
#include "tools/emulator/wire/chdr.h"

namespace utralab::emulator {

struct Board {
  Timekeeper& clock;
  PacketSink& host;
  InjectedFaults& faults;
  Counters& counters;
};

/// What a radio tells the host of its own accord. The codes are radio_control_impl.hpp's.
struct RadioReport {
  std::uint32_t code;
  Timestamp time;

  static constexpr std::uint32_t kUnderflow = 1;
  static constexpr std::uint32_t kLatePacket = 2;
  static constexpr std::uint32_t kBurstAck = 3;
  static constexpr std::uint32_t kLateCommand = 1;
  static constexpr std::uint32_t kOverflow = 2;
};

/// As in radio_tx_core.v, a report that finds 32 others waiting is lost.
struct ReportFifo {
  boost::circular_buffer<RadioReport> waiting{32};

  void add(RadioReport report) {
    if (!waiting.full()) waiting.push_back(report);
  }
};

}  // namespace utralab::emulator
