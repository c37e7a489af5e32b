#include "common/control/end/troubles.h"

#include <fmt/core.h>

namespace utralab {

std::string Trouble::counted() const {
  const char* plural_ending = noun.ends_with('s') ? "es" : "s";
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : plural_ending);
}

std::vector<Trouble> troubles_of(const Telemetry& telemetry) {
  const LinkStatus& link = telemetry.link.latest();
  const bool lacks_priority = telemetry.load.lacks_priority;
  return {
      {"underflows", telemetry.transmitter.underflows, "underflow",
       "The transmitter ran out of samples.",
       lacks_priority ? "Raise radio.tx_lead_us, and allow real-time priority."
                      : "Raise radio.tx_lead_us."},
      {"late_packets", telemetry.transmitter.late_blocks, "late packet",
       "The radio dropped samples that came after their time.",
       "Raise radio.tx_lead_us, or run less else on this host."},
      {"overflows", telemetry.receiver.overflows, "overflow",
       "The radio lost received samples that the host did not take in time.",
       "Check the USB or network link, raise num_recv_frames in radio.args, or use fewer "
       "antennas."},
      {"lost_packets", telemetry.transmitter.lost_packets + telemetry.receiver.lost_packets,
       "lost packet", "Samples went missing between the host and the radio.",
       "Check the cable and the MTU, and raise net.core.rmem_max and net.core.wmem_max."},
      {"rx_restarts", telemetry.receiver.restarts, "receiver restart",
       "The radio gave no samples, or started too late, so its stream was restarted.",
       "If it recurs, check the link to the radio, and that no other program sets its time."},
      {"tx_restarts", telemetry.transmitter.restarts, "transmitter restart",
       "The radio took no samples, so its stream was restarted.",
       "If it recurs, compare radio.tx_lead_us with the round trip that `utralab check` measures."},
      {"stalls", telemetry.stalls, "stall", "The program fell behind, and skipped to the present.",
       lacks_priority ? "Allow real-time priority, and give each end CPUs of its own."
                      : "Give each end CPUs of its own."},
      {"clipped_blocks", telemetry.receiver.clipped_blocks, "clipped block",
       "Received samples reached full scale.",
       "Lower radio.rx_gain_db or leave it unset, or add an attenuator."},
      {"dead_antennas", static_cast<std::int64_t>(telemetry.receiver.dead_antennas.count()),
       "dead antenna", "A receive antenna heard 15 dB less than the strongest for a second.",
       "Check its cable and port; `utralab check` gives each antenna's level."},
      {"late_coding_jobs", link.late_coding_jobs, "late coding job",
       "A block was not coded or decoded in time.",
       "Lower the data rate with ue.category, or give the program another CPU."},
      {"sync_losses", link.sync_losses, "sync loss",
       "The peer's pilots went missing, and the search began again.",
       "Check that the peer runs, and the cables, antennas and gains."},
      {"undecoded_periods", telemetry.delivery.undecoded_periods(), "undecoded period",
       "For 0.25 s the CQI was good, and yet most blocks failed.",
       "The ends' settings probably differ: give both the same txdiv.scheme, ue.category, cell.* "
       "and hsdsch.*. Or else hsdsch.fixed is too fast for the channel."},
      {"empty_periods", telemetry.delivery.empty_periods(), "empty period",
       "For 0.25 s the peer's pilots were heard, and nothing was delivered.",
       "Either the signal is too weak for the format, or the ends' settings differ: give both the "
       "same service, hsdsch.*, dch.* and ue.index."},
      {"payload_errors", link.payload_errors, "payload error",
       "A block passed its CRC, and was not the test data that was due.",
       "The ends probably have different seeds: give both the same seed and traffic."},
      {"step_downs", telemetry.load.step_downs, "step down",
       "The UE fell behind, and used a simpler receiver for a while, at a lower rate.",
       "Give it a faster CPU, or use fewer antennas."},
      {"priority_yields", telemetry.load.priority_yields, "priority yield",
       "Other programs got no CPU, so this one gave up its real-time priority for a while.",
       "Use fewer UEs or antennas, or a host with more CPUs."},
  };
}

}  // namespace utralab
