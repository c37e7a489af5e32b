#include "tools/syssim/results/system_report.h"

#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <map>

#include "tools/syssim/network/coverage.h"
#include "tools/syssim/results/analytic_estimate.h"
#include "tools/syssim/results/system_figures.h"

namespace utralab {
namespace {

constexpr double kMetresPerKm = 1000;

ReportTable system_figure_table(const Tally& tally) {
  ReportTable table{{"Figure", "Key", "Value"}};
  for (const Figure& figure : system_figures()) {
    const Ratio ratio = tally.find(figure.name)->second;
    if (ratio.denominator <= 0) continue;
    table.rows.push_back({std::string(figure.label),
                          {std::string(figure.name), Tone::muted},
                          fmt::format("{:.4g}", ratio.numerator / ratio.denominator)});
  }
  return table;
}

Plot share_plot(const char* title, PlotAxis x, std::vector<PlotSeries> series) {
  return {
      title, std::move(x), {.label = "Share at or below", .min = 0, .max = 1}, std::move(series)};
}

std::vector<double> scaled_values(const std::vector<float>& values, double factor) {
  std::vector<double> result(values.begin(), values.end());
  for (double& value : result) value *= factor;
  return result;
}

/// The users' mean rate in each 2 dB of geometry.
Plot rate_by_geometry_plot(const SystemDrop& drop, const DropCounts& counts) {
  std::map<double, Ratio> bands;
  for (int user = 0; user < std::ssize(drop.users()); ++user) {
    if (const std::optional<double> rate = user_rate_bps(drop.config(), counts, user)) {
      Ratio& band = bands[2 * std::round(drop.users()[user].geometry_db / 2)];
      band = {band.numerator + *rate / 1e3, band.denominator + 1};
    }
  }
  PlotSeries means;
  for (const auto& [geometry_db, band] : bands) {
    means.points.push_back({geometry_db, band.numerator / band.denominator});
  }
  return {"A user's throughput against its geometry",
          {"Geometry (dB)"},
          {.label = "kbit/s", .min = 0},
          {means}};
}

void add_user_distributions(HtmlReport& report, const SystemDrop& drop, const DropCounts& counts) {
  constexpr double kLeastKbps = 1;
  constexpr double kLeastFer = 1e-5;
  std::vector<double> rates_kbps;
  std::vector<double> fers;
  for (int user = 0; user < std::ssize(counts.users); ++user) {
    if (const std::optional<double> rate = user_rate_bps(drop.config(), counts, user)) {
      rates_kbps.push_back(std::max(*rate / 1e3, kLeastKbps));
    }
    if (const UserCounts& own = counts.users[user]; own.blocks > 0) {
      fers.push_back(std::max(static_cast<double>(own.lost_blocks) / own.blocks, kLeastFer));
    }
  }
  std::vector<PlotSeries> rates{cdf_series("Users", rates_kbps)};
  if (!counts.call_bps.empty()) {
    std::vector<double> calls_kbps = scaled_values(counts.call_bps, 1e-3);
    for (double& rate : calls_kbps) rate = std::max(rate, kLeastKbps);
    rates.push_back(cdf_series("Packet calls", calls_kbps));
  }
  report.plot(share_plot("Throughput", {"kbit/s, with less than 1 drawn at 1", true}, rates));
  report.plot(rate_by_geometry_plot(drop, counts));
  if (!counts.call_seconds.empty()) {
    report.plot(share_plot("Packet call completion time", {"Seconds", true},
                           {cdf_series("", scaled_values(counts.call_seconds, 1))}));
  }
  PlotSeries fer = cdf_series("", fers);
  if (!fer.points.empty()) fer.points.push_back({1, 1});
  report.plot(share_plot("Users' residual FER",
                         {"FER, with none drawn at 1e-5", true, kLeastFer, 1}, {fer}));
}

void add_sector_distributions(HtmlReport& report, const SystemDrop& drop,
                              const DropCounts& counts) {
  std::vector<double> service_mbps;
  std::vector<double> ota_mbps;
  std::vector<double> utilisations;
  for (const SectorCounts& sector : counts.sectors) {
    const double mbit = static_cast<double>(sector.good_bits) / 1e6;
    const double busy_seconds = static_cast<double>(sector.busy_ttis) * drop.config().tti_seconds();
    service_mbps.push_back(mbit / counts.seconds);
    ota_mbps.push_back(mbit / busy_seconds);
    utilisations.push_back(busy_seconds / counts.seconds);
  }
  report.plot(
      share_plot("Sectors' throughput", {"Mbit/s"},
                 {cdf_series("Service", service_mbps), cdf_series("Over the air", ota_mbps)}));
  report.plot(share_plot("Sectors' utilisation", {.label = "Share of the TTIs", .min = 0, .max = 1},
                         {cdf_series("", utilisations)}));
}

void add_analytic_plots(HtmlReport& report, const SystemDrop& drop, const Tally& tally) {
  const AnalyticEstimate estimate(drop.config(), drop.mac_traits());
  std::vector<double> geometries_db;
  for (const UserSituation& user : drop.users()) geometries_db.push_back(user.geometry_db);
  report.plot(share_plot("Users' geometry", {"Îor/Ioc at full load (dB)"},
                         {cdf_series("", geometries_db)}));

  PlotSeries steady{.label = "Steady, against the SINR", .style = SeriesStyle::line};
  PlotSeries faded{.label = "Fading, against the geometry", .style = SeriesStyle::line};
  for (int fifths = -75; fifths <= 125; ++fifths) {
    const double db = fifths / 5.0;
    steady.points.push_back({db, estimate.steady_bps(db) / 1e6});
    faded.points.push_back({db, estimate.faded_bps(db) / 1e6});
  }
  report.plot({"Hull curve", {"dB"}, {.label = "Mbit/s", .min = 0}, {steady, faded}});

  PlotSeries analytic{.label = "Estimate"};
  PlotSeries simulated{
      .label = "This run's service throughput", .style = SeriesStyle::line, .reference = true};
  const Ratio service = tally.at("service_mbps");
  for (const double ratio : {1, 2, 4, 8, 16}) {
    analytic.points.push_back({ratio, estimate.sector_bps(drop.users(), ratio) / 1e6});
    simulated.points.push_back({ratio, service.numerator / service.denominator});
  }
  report.plot({"Sector throughput with the Max/Min scheduler",
               {"Max/Min; 1 is equal time"},
               {.label = "Mbit/s", .min = 0},
               {analytic, simulated}});

  Plot curves{"Error curves from the link simulator", {"Es/N0 (dB)"}, {"BLER", true, 1e-3, 1}};
  for (const ErrorCurve& curve : ErrorCurves::built_in().all()) {
    if (curve.is_study != drop.config().is_study()) continue;
    PlotSeries& series = curves.series.emplace_back(PlotSeries{curve.name});
    for (const auto& [margin_db, log_bler] : curve.points) {
      series.points.push_back({curve.model_es_n0_db + margin_db, std::exp(log_bler)});
    }
  }
  report.plot(curves);
}

ColourMap geometry_map(const NetworkPlan& plan, std::uint64_t seed, const char* title) {
  constexpr int kPixels = 200;
  const Coverage coverage(plan, seed);
  const SiteLayout& layout = coverage.layout();
  const double radius_m = layout.radius_m();
  ColourMap map{.title = title,
                .legend = "Geometry (dB)",
                .unit = "km",
                .width = 2 * radius_m / kMetresPerKm,
                .pixels = kPixels,
                .borders = {-3, 0, 3, 6, 9, 12, 15}};
  for (int row = 0; row < kPixels; ++row) {
    for (int column = 0; column < kPixels; ++column) {
      const MapPoint place =
          radius_m * MapPoint(2 * (column + 0.5) / kPixels - 1, 1 - 2 * (row + 0.5) / kPixels);
      map.values.push_back(layout.contains(place)
                               ? db_from_power(coverage.gains_at(place).geometry())
                               : std::numeric_limits<double>::quiet_NaN());
    }
  }
  for (int sector = 0; sector < kSectors; ++sector) {
    const MapPoint site = layout.site(sector / kSectorsPerSite) / kMetresPerKm;
    map.pointers.push_back({site.real(), site.imag(), SiteLayout::boresight_deg(sector)});
  }
  return map;
}

void add_coverage_maps(HtmlReport& report, const SystemConfig& config) {
  report.paragraph(
      config.environment() != nullptr
          ? "Îor/Ioc from the strongest sector, with all at full power. In the spatial model each "
            "user draws its own shadowing, so the second map is an example."
          : "Îor/Ioc from the strongest sector, with all at full power. The second map has the "
            "shadowing that this drop's users met.");
  NetworkPlan plain = config.network;
  plain.path_loss.shadowing_db = 0;
  report.map(geometry_map(plain, config.link.seed, "Without shadowing"));
  report.map(geometry_map(config.network, config.link.seed, "With shadowing"));
}

}  // namespace

HtmlReport system_report(const Settings& settings, const SystemDrop& drop,
                         const DropCounts& counts) {
  const SystemConfig& config = drop.config();
  const Tally tally = system_tally(drop, counts);
  HtmlReport report("System simulation");
  report.paragraph(
      fmt::format("{} users in {}, with {} traffic and the {} scheduler{}, in the channel {}. One "
                  "drop, measured for {:.4g} s.",
                  drop.users().size(), config.single_link ? "one sector" : "57 sectors",
                  settings.text("system.traffic"), settings.text("system.scheduler"),
                  config.cell_selection ? " with fast cell selection" : "", config.channel.model,
                  counts.seconds));
  report.table(system_figure_table(tally));
  if (!config.single_link) {
    report.heading("Coverage");
    add_coverage_maps(report, config);
  }
  report.heading("Distributions");
  add_user_distributions(report, drop, counts);
  add_sector_distributions(report, drop, counts);
  report.heading("The analytic estimate of TR 25.848 Annex B");
  report.paragraph(
      "The link's best rate at each SINR is averaged over flat Rayleigh fading and over the users' "
      "geometries. Buffers are full and reports are exact. Beams, multipath and speech are left "
      "out.");
  add_analytic_plots(report, drop, tally);
  return report;
}

}  // namespace utralab
