// The counters, under the keys that docs/emulator.md explains.
#pragma once

#include <nlohmann/json.hpp>

#include "tools/emulator/counters.h"

namespace utralab::emulator {

inline nlohmann::ordered_json time_json(double air_s) {
  return air_s == kForever ? nlohmann::ordered_json() : nlohmann::ordered_json(air_s);
}

inline nlohmann::ordered_json gaps_json(const GapLog& log) {
  auto list = nlohmann::ordered_json::array();
  for (const Gap& gap : log.gaps()) list.push_back({gap.start_s, time_json(gap.end_s)});
  return list;
}

inline nlohmann::ordered_json counters_json(const Counters& counters) {
  return {{"clients", counters.clients},
          {"tx_samples", counters.tx_samples},
          {"tx_samples_on_air", counters.tx_samples_on_air},
          {"tx_samples_misplaced", counters.tx_samples_misplaced},
          {"tx_samples_mistuned", counters.tx_samples_mistuned},
          {"tx_samples_overdue", counters.tx_samples_overdue},
          {"late_packets", counters.late_packets},
          {"underflows", counters.underflows},
          {"sequence_errors", counters.sequence_errors},
          {"burst_acks", counters.burst_acks},
          {"rx_samples", counters.rx_samples},
          {"overflows", counters.overflows},
          {"own_overflows", counters.own_overflows},
          {"late_commands", counters.late_commands},
          {"malformed_packets", counters.malformed_packets},
          {"dropped_packets", counters.dropped_packets},
          {"streams",
           {{"tx_start_s", time_json(counters.tx_gaps.first_s())},
            {"rx_start_s", time_json(counters.rx_gaps.first_s())},
            {"tx_gaps_s", gaps_json(counters.tx_gaps)},
            {"rx_gaps_s", gaps_json(counters.rx_gaps)},
            {"restart_ticks",
             std::vector<int>(counters.restart_ticks.begin(), counters.restart_ticks.end())}}}};
}

}  // namespace utralab::emulator
