#include <fmt/core.h>

#include "common/base/units.h"
#include "tools/scan/output/scan_output.h"
#include "tools/scan/output/scan_tables.h"

namespace utralab {
namespace {

constexpr double kProfileFloorDb = -30;
constexpr double kProfileMarginChips = 6;
constexpr std::size_t kMostListedRows = 200;
constexpr std::size_t kMostPlottedBlocks = 2000;

template <class Item>
std::span<const Item> first_items(const std::vector<Item>& items, std::size_t most) {
  return std::span(items).first(std::min(items.size(), most));
}

Plot spectrum_plot(const Spectrum& spectrum) {
  PlotSeries series{.style = SeriesStyle::line};
  for (int bin = 0; bin < std::ssize(spectrum.power_db); ++bin) {
    series.points.push_back({spectrum.frequency_hz(bin) / 1e6, spectrum.power_db[bin]});
  }
  return {"Spectrum", {"Offset (MHz)"}, {"Power (dB)"}, {series}, true};
}

Plot delay_plot(const MeasuredProfile& profile) {
  const std::vector<MeasuredProfile::Peak> paths = profile.paths();
  const double top = profile.strongest().power;
  PlotSeries curve{"After the receive filter", {}, SeriesStyle::line};
  for (int point = 0; point < MeasuredProfile::kPoints && !paths.empty(); ++point) {
    const MeasuredProfile::Peak at = profile.at(point);
    if (at.delay_chips < paths.front().delay_chips - kProfileMarginChips ||
        at.delay_chips > paths.back().delay_chips + kProfileMarginChips) {
      continue;
    }
    curve.points.push_back(
        {at.delay_us(), std::max(db_from_power(at.power / top), kProfileFloorDb)});
  }
  PlotSeries marks{"Paths", {}, SeriesStyle::markers};
  for (const MeasuredProfile::Peak& path : paths)
    marks.points.push_back({path.delay_us(), db_from_power(path.power)});
  return {"Delay profile",
          {"Delay (µs)"},
          {.label = "Power (dB)", .min = kProfileFloorDb},
          {curve, marks}};
}

Plot code_power_plot(const std::vector<float>& powers_db) {
  PlotSeries series{.style = SeriesStyle::steps};
  for (double code = 0; const float power : powers_db) series.points.push_back({code++, power});
  return {"Code-domain power",
          {.label = "SF256 code", .min = 0, .max = 256},
          {"Against the CPICH (dB)"},
          {series}};
}

Plot block_plot(const std::vector<HsTransmission>& transmissions) {
  const std::string title = transmissions.size() > kMostPlottedBlocks
                                ? fmt::format("The first {} HS-DSCH blocks", kMostPlottedBlocks)
                                : "HS-DSCH blocks";
  Plot plot{title, {"Subframe"}, {.label = "Bits", .min = 0}, {}, true};
  for (const char* label : {"CRC ok", "CRC ok by HARQ combining", "Not decoded"}) {
    plot.series.push_back({label, {}, SeriesStyle::markers});
  }
  for (const HsTransmission& sent : first_items(transmissions, kMostPlottedBlocks)) {
    if (!sent.block_bits) continue;
    const int passed_series = sent.transmissions_combined > 1 ? 1 : 0;
    plot.series[sent.verdict == BlockVerdict::crc_ok ? passed_series : 2].points.push_back(
        {static_cast<double>(sent.subframe.index), static_cast<double>(*sent.block_bits)});
  }
  return plot;
}

ReportTable bch_table(const ScannedCell& cell) {
  ReportTable table{{"Frame", "SFN", "Block"}};
  for (const BchBlock& block : first_items(cell.bch, kMostListedRows)) {
    table.rows.push_back(
        {std::to_string(block.first_frame.index), std::to_string(block.sfn), block_hex(block)});
  }
  return table;
}

ReportTable transmission_table(const ScannedCell& cell) {
  ReportTable table{{"Subframe", "H-RNTI", "Modulation", "Codes", "First code", "Bits", "HARQ",
                     "Xrv", "NDI", "HS-DSCH"}};
  for (const HsTransmission& sent : first_items(cell.hs, kMostListedRows)) {
    const HsscchMessage& message = sent.message;
    table.rows.push_back({std::to_string(sent.subframe.index),
                          std::to_string(sent.h_rnti),
                          std::string(modulation_name(message.modulation)),
                          std::to_string(message.codes),
                          std::to_string(message.first_code),
                          sent.block_bits ? std::to_string(*sent.block_bits) : "-",
                          std::to_string(message.harq_process),
                          std::to_string(message.redundancy_version),
                          message.new_data ? "1" : "0",
                          {verdict_name(sent.verdict),
                           sent.verdict == BlockVerdict::crc_ok ? Tone::good : Tone::bad}});
  }
  return table;
}

/// `table` may hold only the first of its `all_rows`.
void add_list(HtmlReport& report, std::string_view title, ReportTable table,
              std::optional<std::size_t> all_rows = {}) {
  const std::size_t rows = all_rows.value_or(table.rows.size());
  if (rows == 0) return;
  report.subheading(title);
  table.rows.resize(std::min(rows, kMostListedRows));
  report.table(table);
  if (rows > kMostListedRows) {
    report.paragraph(fmt::format("The first {} of {}; --json gives all.", kMostListedRows, rows),
                     Tone::muted);
  }
}

}  // namespace

std::string scan_html(const ScanResult& result) {
  HtmlReport report("Scan of " + result.source);
  for (const std::string& line : recording_lines(result)) report.paragraph(line);
  add_list(report, "Cells", cell_table(result));
  add_list(report, "HSDPA users", ue_table(result));
  report.plot(spectrum_plot(result.spectrum));
  for (const ScannedCell& cell : result.cells) {
    report.heading(fmt::format("Scrambling code {}", cell.scrambling_code));
    report.plot(delay_plot(cell.delay_profile));
    report.plot(code_power_plot(cell.code_power_db));
    if (!cell.hs.empty()) report.plot(block_plot(cell.hs));
    add_list(report, "BCH", bch_table(cell), cell.bch.size());
    add_list(report, "HS-SCCH", transmission_table(cell), cell.hs.size());
  }
  return report.html();
}

}  // namespace utralab
