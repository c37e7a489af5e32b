#include "tools/linksim/link_point.h"

#include <algorithm>
#include <array>

#include "tools/channel/capacity.h"
#include "tools/linksim/offline_link.h"

namespace utralab {
namespace {

/// What one end did during a batch.
struct EndBatch {
  double count(std::int64_t LinkStatus::*total) const {
    return static_cast<double>(last.*total - first.*total);
  }
  Ratio ratio(std::int64_t LinkStatus::*numerator, std::int64_t LinkStatus::*denominator) const {
    return {count(numerator), count(denominator)};
  }
  Ratio bit_rate(double unit_bps) const {
    return {count(&LinkStatus::delivered_bits) / unit_bps,
            air_seconds(last.samples - first.samples)};
  }
  double blocks_sent() const {
    return count(&LinkStatus::acks) + count(&LinkStatus::nacks) + count(&LinkStatus::missing_acks);
  }

  const LinkStatus& first;
  const LinkStatus& last;
};

struct LinkBatch {
  EndBatch nodeb;
  EndBatch ue;
};

struct FigureRule {
  std::string_view service;  ///< Empty for every service.
  Figure figure;
  Ratio (*measure)(const LinkBatch&);
};

constexpr std::array kFigureRules{
    FigureRule{"",
               {"goodput_mbps", FigureKind::mean, "Goodput (Mbit/s)"},
               [](const LinkBatch& batch) { return batch.ue.bit_rate(1e6); }},
    FigureRule{"hsdsch",
               {"first_tx_bler", FigureKind::share, "BLER of first transmissions"},
               [](const LinkBatch& batch) {
                 return batch.ue.ratio(&LinkStatus::first_transmission_errors,
                                       &LinkStatus::first_transmissions);
               }},
    FigureRule{"hsdsch",
               {"mean_cqi", FigureKind::mean, "Mean CQI"},
               [](const LinkBatch& batch) {
                 return batch.ue.ratio(&LinkStatus::cqi_sum, &LinkStatus::cqi_reports);
               }},
    FigureRule{"hsdsch",
               {"multi_stream_share", FigureKind::mean, "Share of TTIs with several streams"},
               [](const LinkBatch& batch) {
                 return batch.ue.ratio(&LinkStatus::multi_stream_ttis, &LinkStatus::ttis);
               }},
    // TS 25.101 clauses 9.2 and 9.4 judge a UE by the answers that reach the Node B.
    FigureRule{"hsdsch",
               {"acked_kbps", FigureKind::mean, "Acknowledged throughput (kbit/s)"},
               [](const LinkBatch& batch) { return batch.nodeb.bit_rate(1e3); }},
    FigureRule{
        "hsdsch",
        {"hsscch_miss", FigureKind::share, "HS-SCCH miss probability"},
        [](const LinkBatch& batch) {
          return Ratio{batch.nodeb.count(&LinkStatus::missing_acks), batch.nodeb.blocks_sent()};
        }},
    FigureRule{"hsdsch",
               {"blocks_sent", FigureKind::total, "Blocks sent"},
               [](const LinkBatch& batch) { return Ratio{batch.nodeb.blocks_sent()}; }},
    FigureRule{"hsdsch",
               {"acks_received", FigureKind::total, "ACKs received"},
               [](const LinkBatch& batch) { return Ratio{batch.nodeb.count(&LinkStatus::acks)}; }},
    FigureRule{"dch",
               {"tx_ec_ior_db", FigureKind::mean_db, "Mean DPCH Ec/Ior (dB)"},
               [](const LinkBatch& batch) {
                 return Ratio{batch.nodeb.last.dpch_power_sum - batch.nodeb.first.dpch_power_sum,
                              batch.nodeb.count(&LinkStatus::dpch_slots)};
               }},
    FigureRule{"dch",
               {"bler", FigureKind::share, "BLER"},
               [](const LinkBatch& batch) {
                 return batch.ue.ratio(&LinkStatus::first_transmission_errors,
                                       &LinkStatus::first_transmissions);
               }},
    FigureRule{"dch",
               {"blocks", FigureKind::total, "Blocks"},
               [](const LinkBatch& batch) {
                 return Ratio{batch.ue.count(&LinkStatus::first_transmissions)};
               }},
    FigureRule{
        "",
        {"payload_errors", FigureKind::total, "Payload errors"},
        [](const LinkBatch& batch) { return Ratio{batch.ue.count(&LinkStatus::payload_errors)}; }},
    FigureRule{"",
               {"sync_losses", FigureKind::total, "Losses of synchronisation"},
               [](const LinkBatch& batch) {
                 return Ratio{std::max(batch.nodeb.count(&LinkStatus::sync_losses),
                                       batch.ue.count(&LinkStatus::sync_losses))};
               }},
};

constexpr Figure kCapacityFigure{"capacity_mbps", FigureKind::mean, "Capacity (Mbit/s)"};

Ratio mean_capacity_mbps(const Propagation& downlink, SampleTime first, SampleTime end) {
  constexpr int kStepSamples = 2 * kFrameSamples;
  Ratio mean;
  for (SampleTime sample = first; sample < end; sample += kStepSamples) {
    mean.numerator += capacity_bps(downlink, sample) / 1e6;
    ++mean.denominator;
  }
  return mean;
}

}  // namespace

std::vector<Figure> link_point_figures(const Settings& settings) {
  std::vector<Figure> figures;
  for (const FigureRule& rule : kFigureRules) {
    if (rule.service.empty() || rule.service == settings.text("service")) {
      figures.push_back(rule.figure);
    }
  }
  if (settings.boolean("link.capacity")) figures.push_back(kCapacityFigure);
  return figures;
}

LinkPoint::LinkPoint(const Settings& settings)
    : figures_(link_point_figures(settings)), link_(std::make_unique<OfflineLink>(settings)) {}

LinkPoint::~LinkPoint() = default;

const LinkMeter& LinkPoint::nodeb() const { return link_->nodeb(); }
const LinkMeter& LinkPoint::ue() const { return link_->ue(); }

bool LinkPoint::wait_for_link(SampleTime end) {
  while (!ue().has_been_up() && ue().latest().samples < end) {
    const LinkStatus nodeb_before = nodeb().latest();
    const LinkStatus ue_before = ue().latest();
    link_->run(1);
    if (ue().has_been_up()) {
      nodeb_at_start_ = nodeb_before;
      ue_at_start_ = ue_before;
      ue_at_start_.samples = ue().latest().link_up_sample;
    }
  }
  return ue().has_been_up();
}

Tally LinkPoint::measure_until(SampleTime end) {
  link_->run(end - ue().latest().samples);
  const LinkBatch batch{{nodeb_at_start_, nodeb().latest()}, {ue_at_start_, ue().latest()}};
  Tally tally;
  for (const FigureRule& rule : kFigureRules) {
    if (std::ranges::count(figures_, rule.figure.name, &Figure::name) > 0) {
      tally.emplace(rule.figure.name, rule.measure(batch));
    }
  }
  if (figures_.back().name == kCapacityFigure.name) {
    tally.emplace(kCapacityFigure.name, mean_capacity_mbps(link_->downlink(), ue_at_start_.samples,
                                                           ue().latest().samples));
  }
  nodeb_at_start_ = nodeb().latest();
  ue_at_start_ = ue().latest();
  return tally;
}

}  // namespace utralab
