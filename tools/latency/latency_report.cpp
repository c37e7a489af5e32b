#include "tools/latency/latency_report.h"

#include <fmt/core.h>

#include <algorithm>

namespace utralab {
namespace {

using ReportRow = std::vector<ReportCell>;

std::string end_title(const EndFigures& end) { return end.info.role == Role::ue ? "UE" : "Node B"; }

std::string percent_text(double share) { return fmt::format("{:.2f}", 100 * share); }

ReportRow quantile_row(std::string name, const Distribution& times) {
  ReportRow row{std::move(name)};
  for (const double share : {0.5, 0.99, 0.999, 1.0}) {
    row.emplace_back(times.empty() ? "-" : fmt::format("{:.0f}", times.quantile(share)));
  }
  return row;
}

ReportTable loops_table(const LatencyFigures& figures) {
  ReportTable table{{"Loop, in µs", "p50", "p99", "p99.9", "max", "count", "missed", "% on time"}};
  for (const LoopFigures& loop : figures.loops) {
    ReportRow& row =
        table.rows.emplace_back(quantile_row(std::string(loop_title(loop.loop)), loop.total_us));
    row.emplace_back(std::to_string(loop.count));
    row.emplace_back(std::to_string(loop.missed()), loop.missed() > 0 ? Tone::bad : Tone::plain);
    row.emplace_back(loop.count > 0 ? percent_text(loop.on_time_share()) : "-");
  }
  return table;
}

ReportTable split_table(const LatencyFigures& figures) {
  ReportTable table{{"Mean when on time, in µs"}};
  table.columns.insert(table.columns.end(), kPartNames.begin(), kPartNames.end());
  for (const LoopFigures& loop : figures.loops) {
    ReportRow& row = table.rows.emplace_back(ReportRow{std::string(loop_title(loop.loop))});
    for (const Distribution& part : loop.parts_us) {
      row.emplace_back(part.empty() ? "-" : fmt::format("{:.0f}", part.mean()));
    }
  }
  return table;
}

ReportTable causes_table(const LatencyFigures& figures) {
  ReportTable table{{"Passes that failed", "late block", "late coding", "missing", "unheard"}};
  for (const LoopFigures& loop : figures.loops) {
    table.rows.push_back({std::string(loop_title(loop.loop)), std::to_string(loop.late_blocks),
                          std::to_string(loop.late_coding_jobs), std::to_string(loop.missing),
                          std::to_string(loop.unheard)});
  }
  return table;
}

ReportTable ends_table(const LatencyFigures& figures) {
  ReportTable table{
      {"Block in to block out, in µs", "p50", "p99", "p99.9", "max", "transport", "lead"}};
  for (const EndFigures& end : figures.ends) {
    table.rows.push_back(quantile_row(end_title(end), end.turnaround_us));
    table.rows.back().emplace_back(fmt::format("{:.0f}", end.info.round_trip_us));
    table.rows.back().emplace_back(fmt::format("{:.0f}", samples_to_us(end.info.lead_samples)));
  }
  return table;
}

ReportTable trials_table(const LeadSweep& sweep) {
  ReportTable table{{"Lead in µs", "delay_slots"}};
  for (const Loop loop : kLoops) table.columns.push_back(fmt::format("{} %", loop_name(loop)));
  table.columns.emplace_back("sustained");
  for (const LeadTrial& trial : sweep.trials) {
    ReportRow row{std::to_string(trial.lead_us), std::to_string(trial.delay_slots)};
    for (const double share : trial.on_time) row.emplace_back(percent_text(share));
    row.push_back(trial.sustained() ? ReportCell("yes", Tone::good) : ReportCell("no", Tone::bad));
    table.rows.push_back(row);
  }
  return table;
}

std::string step_sentence(const LatencyFigures& figures) {
  const StepResponse& step = figures.step;
  if (step.flips == 0) return "Step test: no flip fell in the measured time.";
  if (figures.loop(Loop::weights).count == 0) return "Step test: this link feeds back no weights.";
  const std::string flips = fmt::format("{} flip{}", step.flips, step.flips == 1 ? "" : "s");
  if (!step.time_us) return fmt::format("Step test: the weights did not follow, over {}.", flips);
  return fmt::format("Step test: the weights follow a flip in {:.0f} µs, over {}.", *step.time_us,
                     flips);
}

std::string lead_sentence(const LeadSweep& sweep) {
  if (!sweep.least_lead_us) return "This host sustains none of these leads.";
  return fmt::format("The least lead that this host sustains is radio.tx_lead_us={}.",
                     *sweep.least_lead_us);
}

std::string table_text(const ReportTable& table) {
  constexpr int kNameWidth = 30;
  const auto line = [&](const auto& text_of) {
    std::string text = fmt::format("{:<{}}", text_of(0), kNameWidth);
    for (std::size_t i = 1; i < table.columns.size(); ++i) {
      text +=
          fmt::format("  {:>{}}", text_of(i), std::max<std::size_t>(table.columns[i].size(), 6));
    }
    return text + '\n';
  };
  std::string text = '\n' + line([&](std::size_t i) { return table.columns[i]; });
  for (const ReportRow& row : table.rows) text += line([&](std::size_t i) { return row[i].text; });
  return text;
}

/// The share of values that reach each time. Its points thin out away from the tail.
PlotSeries tail_series(std::string label, const Distribution& times) {
  constexpr std::size_t kPointsPerFactorE = 25;
  PlotSeries series{.label = std::move(label), .style = SeriesStyle::line};
  const std::span<const float> sorted = times.sorted();
  for (std::size_t left = sorted.size(); left > 0; left -= left / kPointsPerFactorE + 1) {
    series.points.push_back({sorted[sorted.size() - left],
                             static_cast<double>(left) / static_cast<double>(sorted.size())});
  }
  return series;
}

Plot tail_plot(std::string title) {
  return {.title = std::move(title),
          .x = {.label = "Time (µs)", .log = true, .min = 10},
          .y = {.label = "Share that take this long or longer", .log = true, .max = 1}};
}

Plot loop_plot(const LoopFigures& loop) {
  Plot plot = tail_plot(std::string(loop_title(loop.loop)));
  plot.series.push_back(tail_series("total", loop.total_us));
  for (std::size_t part = 0; part < kPartNames.size(); ++part) {
    plot.series.push_back(tail_series(kPartNames[part], loop.parts_us[part]));
  }
  return plot;
}

Plot step_plot(const StepResponse& step) {
  Plot plot{.title = "The beam around a flip",
            .x = {.label = "Time since the flip (ms)"},
            .y = {.label = "Dedicated pilots against the CPICH", .min = 0},
            .series = {PlotSeries{}}};
  for (const auto& point : step.curve) {
    plot.series.front().points.push_back({point.time_us / 1e3, point.gain});
  }
  return plot;
}

}  // namespace

std::string latency_text(const LatencyFigures& figures) {
  const bool any_failed = std::ranges::any_of(
      figures.loops, [](const LoopFigures& loop) { return loop.missed() + loop.unheard > 0; });
  return table_text(loops_table(figures)) + table_text(split_table(figures)) +
         (any_failed ? table_text(causes_table(figures)) : "") + table_text(ends_table(figures)) +
         '\n' + step_sentence(figures) + '\n';
}

HtmlReport latency_report(const LatencyFigures& figures, const std::string& origin) {
  HtmlReport report("Feedback latency");
  report.preformatted(origin);
  report.paragraph(fmt::format(
      "{:.2f} s of air time, on the {} clock. A pass that misses its deadline lasts until the next "
      "one that takes effect. One that is unheard was on time, but lost in the channel.",
      figures.measured_seconds, figures.ends.front().info.lockstep ? "lockstep" : "live"));
  report.heading("The loops");
  for (const auto table : {loops_table, split_table, causes_table}) report.table(table(figures));
  for (const LoopFigures& loop : figures.loops) {
    if (loop.count > 0) report.plot(loop_plot(loop));
  }
  report.heading("The hosts");
  report.table(ends_table(figures));
  Plot hosts = tail_plot("Block in to block out");
  for (const EndFigures& end : figures.ends) {
    hosts.series.push_back(tail_series(end_title(end), end.turnaround_us));
  }
  report.plot(hosts);
  report.heading("The step test");
  report.paragraph(step_sentence(figures));
  if (!figures.step.curve.empty()) report.plot(step_plot(figures.step));
  return report;
}

std::string lead_sweep_text(const LeadSweep& sweep) {
  return table_text(trials_table(sweep)) + '\n' + lead_sentence(sweep) + '\n';
}

HtmlReport lead_sweep_report(const LeadSweep& sweep, const std::string& origin) {
  HtmlReport report("Transmit lead");
  report.preformatted(origin);
  report.paragraph(lead_sentence(sweep));
  report.table(trials_table(sweep));
  Plot plot{.title = "Missed deadlines",
            .x = {.label = "Lead (µs)", .log = true},
            .y = {.label = "Share of passes", .log = true, .max = 1}};
  for (const Loop loop : kLoops) {
    PlotSeries& series = plot.series.emplace_back(PlotSeries{std::string(loop_name(loop))});
    for (const LeadTrial& trial : sweep.trials) {
      series.points.push_back({static_cast<double>(trial.lead_us), 1 - trial.share(loop)});
    }
  }
  report.plot(plot);
  return report;
}

}  // namespace utralab
