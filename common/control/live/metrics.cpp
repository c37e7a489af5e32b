#include "common/control/live/metrics.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <system_error>
#include <vector>

#include "common/control/end/troubles.h"
#include "common/control/live/control_target.h"

namespace utralab {
namespace {

struct Metric {
  enum class Kind { counter, gauge };

  std::string_view key;
  Kind kind;
  Json value;
  std::string_view help;
};

std::vector<Metric> metrics_of(const Telemetry& now) {
  using enum Metric::Kind;
  const LinkStatus& link = now.link.latest();
  std::vector<Metric> metrics{
      {"air_seconds", counter, air_seconds(link.samples), "Air time since the start."},
      {"link_up", gauge, link.state == LinkState::up ? 1 : 0, "1 while data flows."},
      {"delivered_bits", counter, link.delivered_bits,
       "Transport block bits decoded (UE) or acknowledged (Node B)."},
      {"payload_errors", counter, link.payload_errors,
       "Delivered blocks that differ from those sent."},
      {"first_transmissions", counter, link.first_transmissions, "New blocks."},
      {"first_transmission_errors", counter, link.first_transmission_errors,
       "New blocks that failed at first."},
      {"acks", counter, link.acks, "ACKs sent (UE) or received (Node B)."},
      {"nacks", counter, link.nacks, "NACKs sent (UE) or received (Node B)."},
      {"missing_acks", counter, link.missing_acks, "Blocks that the Node B heard no answer to."},
      {"cqi_points", counter, link.cqi_sum, "The sum of all CQI reports."},
      {"cqi_reports", counter, link.cqi_reports, "CQI reports sent (UE) or decoded (Node B)."},
      {"bits_per_symbol", gauge, link.bits_per_symbol, "Of the latest HS-DSCH block."},
      {"codes", gauge, link.codes, "HS-PDSCH codes of the latest block."},
      {"block_bits", gauge, link.block_bits, "Size of the latest block."},
      {"streams", gauge, link.streams, "Streams of the latest block."},
      {"frequency_offset_hz", gauge, link.frequency_offset_hz, "As the UE measures it."},
      {"slots", counter, link.samples / kSlotSamples, "Slots since the start."},
      {"late_slots", counter, now.late_slots, "Slots that were not sent whole and on time."},
  };
  for (const Trouble& trouble : troubles_of(now)) {
    if (std::ranges::count(metrics, trouble.key, &Metric::key) > 0) continue;
    metrics.push_back({trouble.key, counter, trouble.count, trouble.meaning});
  }
  return metrics;
}

/// Empty if `end` is not what an end says of itself.
std::string prometheus_labels(const Json& end) {
  if (!end.contains("end") || !end.contains("metrics")) return {};
  if (end["end"] == "nodeb") return R"({end="nodeb"})";
  if (!end.contains("ue") || !end["ue"].is_number_integer()) return {};
  return fmt::format(R"({{end="ue",ue="{}"}})", end["ue"].get<int>());
}

}  // namespace

Json metrics_json(const Telemetry& now) {
  Json object;
  for (const Metric& metric : metrics_of(now)) object[std::string(metric.key)] = metric.value;
  return object;
}

std::string prometheus_text(const Json& state) {
  std::string text;
  for (const Metric& metric : metrics_of({})) {
    const bool counts = metric.kind == Metric::Kind::counter;
    const std::string key(metric.key);
    const std::string name = "utralab_" + key + (counts ? "_total" : "");
    text += fmt::format("# HELP {0} {1}\n# TYPE {0} {2}\n", name, metric.help,
                        counts ? "counter" : "gauge");
    for (const Json& end : state.at("ends")) {
      const std::string labels = prometheus_labels(end);
      if (labels.empty() || !end["metrics"].contains(key)) continue;
      const Json& value = end["metrics"][key];
      text += fmt::format("{}{} {}\n", name, labels, value.is_number() ? value.dump() : "NaN");
    }
  }
  return text + fmt::format("# HELP {0} Ends that did not answer.\n# TYPE {0} gauge\n{0} {1}\n",
                            "utralab_silent_ends", state.at("errors").size());
}

MetricsFile::MetricsFile(const std::filesystem::path& path, Settings settings)
    : file_(path, GrowingFile::Start::at_end), settings_(std::move(settings)) {}

void MetricsFile::write(Role role, int ue, const Telemetry& now) {
  if (failure_) return;
  const bool is_first = !previous_.contains({role, ue});
  const LinkStatus& link = now.link.latest();
  const LinkFigures figures = figures_between(std::exchange(previous_[{role, ue}], link), link);
  Json line{{"end", role_name(role)}};
  if (role == Role::ue) line["ue"] = ue;
  line["goodput_mbps"] = figures.goodput_mbps;
  line["first_tx_bler"] = figures.first_tx_bler ? Json(*figures.first_tx_bler) : Json();
  line["mean_cqi"] = figures.mean_cqi ? Json(*figures.mean_cqi) : Json();
  line.update(metrics_json(now));
  line.update(provenance(settings_));
  if (!is_first) line.erase("settings");
  try {
    file_.append(compact_json(line) + '\n');
  } catch (const std::system_error& error) {
    fmt::print(stderr, "warning: {}; the run goes on without metrics\n", error.what());
    failure_ = std::current_exception();
  }
}

void MetricsFile::check() const {
  if (failure_) std::rethrow_exception(failure_);
}

}  // namespace utralab
