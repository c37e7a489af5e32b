#include "tools/cli/channel_report.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "common/base/air_time.h"
#include "tools/channel/scm/spatial_model.h"

namespace utralab {
namespace {

/// The simulated outputs of TR 25.996 Table 3-3 and clause 3.8, without options.
struct PublishedSpreads {
  std::string_view model;
  std::array<double, 3> delay_nodeb_ue;
};
constexpr PublishedSpreads kPublishedSpreads[] = {{"scm-suburban", {0.172, 5.01, 72.59}},
                                                  {"scm-urban8", {0.63, 7.97, 71.49}},
                                                  {"scm-urban15", {0.63, 14.9, 71.35}},
                                                  {"scm-micro", {0.251, 19.2, 71.8}}};

ReportTable spread_table(const std::string& model, const ChannelSurvey& survey) {
  const auto* published = std::ranges::find(kPublishedSpreads, model, &PublishedSpreads::model);
  const bool compared = published != std::end(kPublishedSpreads);
  ReportTable table{{"Mean of", "This run"}};
  if (compared) table.columns.emplace_back("TR 25.996, without options");
  const auto add = [&](const char* name, const std::vector<double>& values, int digits) {
    const std::size_t index = table.rows.size();
    auto& row = table.rows.emplace_back(std::vector<ReportCell>{
        name, values.empty() ? "" : fmt::format("{:.{}f}", mean_of(values), digits)});
    if (!compared) return;
    const auto& reference = published->delay_nodeb_ue;
    row.emplace_back(index < reference.size() ? fmt::format("{}", reference[index]) : "");
  };
  add("Delay spread (µs)", survey.delay_spread_us, 3);
  add("Node B angle spread (°)", survey.nodeb_spread_deg, 2);
  add("UE angle spread (°)", survey.ue_spread_deg, 2);
  add("UE angle spread, circular (°)", survey.ue_circular_spread_deg, 2);
  add("Resolvable paths", survey.resolvable_paths, 2);
  return table;
}

ReportTable correlation_table(const ChannelSurvey& survey) {
  ReportTable table{{"Antennas", "Real", "Imaginary", "Magnitude"}};
  const auto add = [&](const char* end, const std::vector<std::complex<double>>& values) {
    for (std::size_t i = 1; i < values.size(); ++i) {
      table.rows.push_back(
          {fmt::format("{} {} with 1", end, i + 1), fmt::format("{:.3f}", values[i].real()),
           fmt::format("{:.3f}", values[i].imag()), fmt::format("{:.3f}", std::abs(values[i]))});
    }
  };
  add("Node B", survey.nodeb_correlation);
  add("UE", survey.ue_correlation);
  return table;
}

Plot distribution_plot(const char* title, const char* unit, const std::vector<double>& values) {
  return {.title = title,
          .x = {unit},
          .y = {.label = "Share at or below", .min = 0, .max = 1},
          .series = {cdf_series("", values)}};
}

/// Sets the distribution that a drop's parameter is drawn from beside that of its paths.
Plot beside_input(Plot plot, LogNormal input, double scale) {
  PlotSeries curve{.label = "Log-normal input", .style = SeriesStyle::line, .reference = true};
  for (int tenths = -30; tenths <= 30; ++tenths) {
    const double normal = tenths / 10.0;
    curve.points.push_back({scale * input.at(normal), std::erfc(-normal / std::sqrt(2.0)) / 2});
  }
  plot.series.front().label = "Drawn paths";
  plot.series.push_back(curve);
  return plot;
}

Plot resolvable_plot(const ChannelSurvey& survey) {
  const std::vector<double>& counts = survey.resolvable_paths;
  PlotSeries bars{.style = SeriesStyle::bars};
  for (int paths = 1; paths <= std::ranges::max(counts); ++paths) {
    bars.points.push_back(
        {static_cast<double>(paths), static_cast<double>(std::ranges::count(counts, paths)) /
                                         static_cast<double>(counts.size())});
  }
  return {"Paths resolvable at one chip", {"Paths"}, {"Share of drops"}, {bars}};
}

void add_distributions(HtmlReport& report, const std::string& model, const ChannelSurvey& survey) {
  Plot delay = distribution_plot("Delay spread", "µs", survey.delay_spread_us);
  Plot nodeb = distribution_plot("Node B angle spread", "Degrees", survey.nodeb_spread_deg);
  const SpatialModel* spatial = find_spatial_model(model);
  if (spatial != nullptr && spatial->environment != nullptr && !spatial->environment->microcell) {
    delay = beside_input(delay, spatial->environment->delay_spread_s, 1e6);
    nodeb = beside_input(nodeb, spatial->environment->angle_spread_deg, 1);
  }
  report.plot(delay);
  if (!survey.nodeb_spread_deg.empty()) report.plot(nodeb);
  report.plot(distribution_plot("UE angle spread", "Degrees", survey.ue_spread_deg));
  report.plot(resolvable_plot(survey));
  report.plot(distribution_plot("Strongest path over weakest", "dB", survey.dynamic_range_db));
  report.plot(distribution_plot("Path power", "dB", survey.path_powers_db));
}

constexpr double kPlottedFloorDb = -50;

Plot delay_profile_plot(const ChannelSurvey& survey) {
  PlotSeries stems{.style = SeriesStyle::stems};
  for (const auto& [bin, power] : survey.delay_profile) {
    const double power_db = std::min(db_from_power(power), 0.0);
    if (power_db < kPlottedFloorDb) continue;
    stems.points.push_back({1e6 * bin / ChannelSurvey::kDelayBinsPerChip / kChipRateHz, power_db});
  }
  return {"Delay profile", {"Delay (µs)"}, {"Mean power in a quarter chip (dB)"}, {stems}};
}

Plot spectrum_plot(const ChannelSurvey& survey) {
  Plot plot{"Angular spectrum",
            {.label = "Degrees from the line of sight", .min = -180, .max = 180},
            {"Mean power in a degree (dB)"}};
  const auto add = [&](const char* label, const ChannelSurvey::Spectrum& spectrum) {
    PlotSeries curve{.label = label, .style = SeriesStyle::line};
    double angle_deg = -179.5;
    for (const double power : spectrum) {
      curve.points.push_back({angle_deg++, std::max(db_from_power(power), kPlottedFloorDb)});
    }
    plot.series.push_back(curve);
  };
  if (!survey.nodeb_spread_deg.empty()) add("Node B", survey.nodeb_spectrum);
  add("UE", survey.ue_spectrum);
  return plot;
}

}  // namespace

HtmlReport channel_report(const Settings& settings, const ChannelSurvey& survey) {
  const std::string& model = settings.text("channel.model");
  HtmlReport report(
      "Channel " + (settings.is_set("channel.profile") ? settings.text("channel.profile") : model));
  report.paragraph(fmt::format("{} drops. Spreads and spectra leave out the antenna patterns.",
                               survey.delay_spread_us.size()));
  report.table(spread_table(model, survey));
  report.heading("Mean profiles");
  report.plot(delay_profile_plot(survey));
  report.plot(spectrum_plot(survey));
  report.heading("Calibration distributions");
  add_distributions(report, model, survey);
  if (const ReportTable table = correlation_table(survey); !table.rows.empty()) {
    report.heading("Correlation of the generated gains");
    report.table(table);
  }
  return report;
}

}  // namespace utralab
