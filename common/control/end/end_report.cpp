#include "common/control/end/end_report.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <stdexcept>

#include "common/control/end/troubles.h"

namespace utralab {
namespace {

Json number_or_null(std::optional<double> number) { return number ? Json(*number) : Json(); }

}  // namespace

Json link_json(const LinkMeter& link) {
  const LinkFigures figures = link.figures();
  return {{"goodput_mbps", figures.goodput_mbps},
          {"first_tx_bler", number_or_null(figures.first_tx_bler)},
          {"payload_errors", link.latest().payload_errors},
          {"mean_cqi", number_or_null(figures.mean_cqi)}};
}

Json end_json(const EndReport& report) {
  const LinkMeter& link = report.run.link;
  const LinkStatus& totals = link.latest();
  Json object{
      {"air_seconds", air_seconds(totals.samples)},
      {"wall_seconds", report.run.wall_seconds},
      {"cpu_seconds", report.cpu_seconds},
      {"link_up_ms", link.has_been_up() ? Json(air_seconds(1000 * totals.link_up_sample)) : Json()},
      {"sync_losses", totals.sync_losses}};
  object.update(link_json(link));
  object.update(Json{{"first_transmissions", totals.first_transmissions},
                     {"lost_sdus", totals.lost_sdus ? Json(*totals.lost_sdus) : Json()},
                     {"ttis", totals.ttis},
                     {"multi_stream_ttis", totals.multi_stream_ttis},
                     {"acks", totals.acks},
                     {"nacks", totals.nacks},
                     {"missing_acks", totals.missing_acks},
                     {"uplink_blocks", totals.uplink_blocks},
                     {"uplink_block_errors", totals.uplink_block_errors},
                     {"packets_sent", report.packets.sent},
                     {"packets_received", report.packets.received},
                     {"packets_dropped", report.packets.dropped},
                     {"cell_switches", totals.cell_switches},
                     {"frequency_offset_hz", totals.frequency_offset_hz},
                     {"slots", (totals.samples + kSlotSamples - 1) / kSlotSamples},
                     {"late_slots", report.run.late_slots},
                     {"data_gaps", report.run.data_gaps.count()},
                     {"longest_data_gap_ms", air_seconds(1000 * report.run.data_gaps.longest())},
                     {"rx_gain_db", number_or_null(report.run.receiver.gain_db)},
                     {"skipped_samples", report.run.skipped_samples},
                     {"unrecorded_samples", report.unrecorded_samples},
                     {"peak_memory_mb", report.peak_memory_mb},
                     {"live_changes", report.live_changes},
                     {"realtime", report.realtime},
                     {"overloaded", report.run.load.overloaded},
                     {"interrupted", report.interrupted}});
  Json advice = Json::array();
  for (const Trouble& trouble : troubles_of(report.run)) {
    object[std::string(trouble.key)] = trouble.count;
    if (trouble.count == 0) continue;
    advice.push_back({{"counter", trouble.key},
                      {"count", trouble.count},
                      {"meaning", trouble.meaning},
                      {"remedy", trouble.remedy}});
  }
  object["troubles"] = advice;
  return object;
}

void require_link(const EndReport& ue, const Settings& settings) {
  const bool had_time = air_seconds(ue.run.link.latest().samples) >= 1 && !ue.interrupted;
  if (had_time && settings.boolean("channel.uplink") && !ue.run.link.has_been_up()) {
    throw std::runtime_error("the link never came up");
  }
}

void require_delivery(const EndReport& end, bool overloaded) {
  if (overloaded && !end.interrupted && end.run.link.latest().delivered_bits == 0) {
    throw std::runtime_error("the host was overloaded, and nothing was delivered");
  }
}

void require_right_payloads(const EndReport& end) {
  const std::int64_t errors = end.run.link.latest().payload_errors;
  if (errors == 0) return;
  throw std::runtime_error(fmt::format(
      "wrong payloads were delivered: {}; check that both ends have the same seed and traffic",
      errors));
}

}  // namespace utralab
