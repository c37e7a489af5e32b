#include "tools/sweep/results/results_view.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "tools/report/text_table.h"

namespace utralab {
namespace {

using ResultList = std::vector<const PointResult*>;
using NamedLists = std::vector<std::pair<std::string, ResultList>>;

ResultList results_in(const PointGroup& group, const CampaignResults& results) {
  ResultList found;
  for (const PointResult& result : results.points) {
    if (&result.group == &group) found.push_back(&result);
  }
  return found;
}

std::string rounded(std::optional<double> number) {
  if (!number) return "-";
  return std::abs(*number) >= 1000 ? fmt::format("{:.0f}", *number)
                                   : fmt::format("{:.4g}", *number);
}

/// Such as "ped-a, speed_kmh 3".
std::string values_label(const PointResult& result, const std::vector<std::string>& keys) {
  std::vector<std::string> parts;
  for (const std::string& key : keys) {
    const std::optional<SettingValue> value = result.setting(key);
    if (value && std::holds_alternative<std::string>(*value)) {
      parts.push_back(result.text_of(key));
    } else {
      // ec_ior_db and antennas occur in several sections.
      parts.push_back(fmt::format("{} {}", key.starts_with("channel.") ? key.substr(8) : key,
                                  value ? result.text_of(key) : "unset"));
    }
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

/// In the order in which the values first occur.
NamedLists split_by(const ResultList& results, const std::vector<std::string>& keys) {
  NamedLists lists;
  for (const PointResult* result : results) {
    const std::string label = values_label(*result, keys);
    auto list = std::ranges::find(lists, label, &NamedLists::value_type::first);
    if (list == lists.end()) list = lists.insert(list, {label, {}});
    list->second.push_back(result);
  }
  return lists;
}

void add_curve(Plot& plot, const PlotPlan& plan, const std::string& label, int colour,
               const ResultList& results) {
  PlotSeries measured{.label = label, .colour = colour};
  PlotSeries reference{.reference = true, .colour = colour};
  PlotSeries beside{.style = SeriesStyle::line, .reference = true, .colour = colour};
  for (const PointResult* result : results) {
    const double x =
        std::get<double>(parse_value(plan.x, RealRange{-1e300, 1e300}, result->text_of(plan.x)));
    const Estimate& y = *result->find(plan.y);
    PlotPoint point{x, y.value.value_or(NAN)};
    if (y.interval) {
      point.y_low = y.interval->low;
      point.y_high = y.interval->high;
    }
    measured.points.push_back(point);
    if (const Estimate* other = result->find(plan.beside))
      beside.points.push_back({x, other->value.value_or(NAN)});
    if (result->point.reference && result->group.reference &&
        result->group.reference->figure == plan.y) {
      reference.points.push_back({x, *result->point.reference});
    }
  }
  for (PlotSeries* series : {&beside, &reference, &measured}) {
    std::ranges::stable_sort(series->points, {}, &PlotPoint::x);
    if (!series->points.empty()) plot.series.push_back(std::move(*series));
  }
}

void add_plots(HtmlReport& report, const PlotPlan& plan, const ResultList& results) {
  constexpr int kGrey = 7;
  const PointGroup& group = results.front()->group;
  const NamedLists all_curves = split_by(results, plan.series);
  for (const auto& [panel, panel_results] : split_by(results, plan.panels)) {
    Plot plot{.title = plan.title + (plan.title.empty() || panel.empty() ? "" : ", ") + panel,
              .x = {plan.x, plan.log_x},
              .y = {std::string(results.front()->find(plan.y)->figure.label), plan.log_y}};
    for (const auto& [label, curve] : split_by(panel_results, plan.series)) {
      const auto place = std::ranges::find(all_curves, label, &NamedLists::value_type::first);
      add_curve(plot, plan, label, static_cast<int>(place - all_curves.begin()), curve);
    }
    if (group.reference && std::ranges::any_of(plot.series, &PlotSeries::reference)) {
      plot.series.push_back(
          {.label = group.reference->verified ? "reference" : "reference, unverified",
           .style = SeriesStyle::line,
           .reference = true,
           .colour = kGrey});
    }
    if (const Estimate* beside = panel_results.front()->find(plan.beside)) {
      plot.series.push_back({.label = std::string(beside->figure.label),
                             .style = SeriesStyle::line,
                             .reference = true,
                             .colour = kGrey});
    }
    report.plot(plot);
  }
}

std::vector<std::string> tabled_figures(const PointGroup& group, const ResultList& results) {
  std::vector<std::string> figures;
  if (group.reference) figures.push_back(group.reference->figure);
  for (const PlotPlan& plot : group.plots) {
    if (std::ranges::count(figures, plot.y) == 0) figures.push_back(plot.y);
    if (!plot.beside.empty() && std::ranges::count(figures, plot.beside) == 0)
      figures.push_back(plot.beside);
  }
  for (const Estimate& candidate : results.front()->estimates) {
    const std::string_view name = candidate.figure.name;
    const auto has_it = [&](const PointResult* result) { return result->find(name) != nullptr; };
    if (figures.empty() && std::ranges::all_of(results, has_it)) figures.emplace_back(name);
  }
  return figures;
}

ReportCell interval_cell(const std::optional<Interval>& interval) {
  return {interval ? rounded(interval->low) + " to " + rounded(interval->high) : "-", Tone::muted};
}

/// The reasons of a group's known deviations, which its tables refer to by number.
std::vector<std::string> deviation_reasons(const PointGroup& group,
                                           const CampaignResults& results) {
  std::vector<std::string> reasons;
  for (const Verdict& verdict : results.verdicts(&group)) {
    if (verdict.deviation != nullptr &&
        std::ranges::count(reasons, verdict.deviation->reason) == 0) {
      reasons.push_back(verdict.deviation->reason);
    }
  }
  return reasons;
}

std::vector<std::string> deviation_notes(const PointGroup& group, const CampaignResults& results) {
  std::vector<std::string> notes;
  for (const std::string& reason : deviation_reasons(group, results)) {
    notes.push_back(fmt::format("Known deviation {}: {}", notes.size() + 1, reason));
  }
  return notes;
}

ReportCell verdict_cell(const Verdict& verdict, const std::vector<std::string>& reasons) {
  std::string text = verdict.passed ? "pass" : "FAIL";
  if (const Deviation* deviation = verdict.deviation) {
    const std::string known =
        fmt::format("known deviation {} ({} to {})",
                    std::ranges::find(reasons, deviation->reason) - reasons.begin() + 1,
                    rounded(deviation->low), rounded(deviation->high));
    if (verdict.kind() == VerdictKind::known_deviation) return known;
    if (!verdict.as_known) text += ", outside " + known;
  }
  return {text + (verdict.conclusive ? "" : ", not conclusive"),
          verdict.passed ? Tone::good : Tone::bad};
}

ReportCell verdict_cell(const PointResult& result, const std::vector<std::string>& reasons) {
  if (result.lacked_link()) return {result.verdict ? "FAIL, no link" : "no link", Tone::bad};
  ReportCell cell = result.verdict ? verdict_cell(*result.verdict, reasons) : "";
  if (!result.finished) cell.text += cell.text.empty() ? "unfinished" : ", unfinished";
  return cell;
}

std::string limit_phrase(const Check& check) {
  if (check.rule == PassRule::within)
    return fmt::format("within {} of {}", check.tolerance, check.limit);
  const bool is_most = check.rule == PassRule::at_most;
  return fmt::format("at {} {}", is_most ? "most" : "least",
                     check.limit + (is_most ? check.tolerance : -check.tolerance));
}

ReportTable checks_table(const PointGroup& group, const CampaignResults& results) {
  ReportTable table{{"check", "point", "against", "difference",
                     fmt::format("{:.0f} % interval", 100 * kConfidence), "limit", "result"}};
  const std::vector<std::string> reasons = deviation_reasons(group, results);
  for (const CheckResult& result : results.checks) {
    const PointResult& point = results.points[result.point];
    if (&point.group != &group) continue;
    std::string against = result.check.value ? rounded(result.check.value) : "reference";
    if (result.baseline) {
      const PointResult& baseline = results.points[*result.baseline];
      std::vector<std::string> keys = group.varied;
      std::erase_if(keys,
                    [&](const auto& key) { return point.text_of(key) == baseline.text_of(key); });
      against = values_label(baseline, keys);
    }
    const Check& check = result.check;
    table.rows.push_back({check.title, values_label(point, group.varied), against,
                          rounded(result.difference.value),
                          interval_cell(result.difference.interval), limit_phrase(check),
                          verdict_cell(result.verdict, reasons)});
  }
  return table;
}

ReportTable group_table(const PointGroup& group, const CampaignResults& all) {
  const ResultList results = results_in(group, all);
  const std::vector<std::string> reasons = deviation_reasons(group, all);
  const std::vector<std::string> figures = tabled_figures(group, results);
  ReportTable table{group.varied};
  table.columns.emplace_back("seconds");
  for (const std::string& figure : figures) {
    table.columns.insert(table.columns.end(),
                         {figure, fmt::format("{:.0f} % interval", 100 * kConfidence)});
  }
  if (group.reference) table.columns.insert(table.columns.end(), {"reference", "margin"});
  table.columns.emplace_back(group.reference ? "result" : "");

  for (const PointResult* result : results) {
    std::vector<ReportCell>& row = table.rows.emplace_back();
    for (const std::string& key : group.varied) row.emplace_back(result->text_of(key));
    row.emplace_back(rounded(result->measured_seconds()));
    for (const std::string& figure : figures) {
      const Estimate& measured = *result->find(figure);
      row.emplace_back(rounded(measured.value));
      row.push_back(interval_cell(measured.interval));
    }
    if (group.reference) {
      const std::optional<double> margin = result->verdict.value_or(Verdict{}).margin;
      row.emplace_back(rounded(result->point.reference));
      row.emplace_back((margin > 0 ? "+" : "") + rounded(margin));
    }
    row.push_back(verdict_cell(*result, reasons));
  }
  return table;
}

/// Puts each setting's section on a line of its own.
ReportTable with_narrow_head(ReportTable table) {
  for (std::string& column : table.columns) {
    if (const std::size_t dot = column.find('.'); dot != std::string::npos)
      column.insert(dot + 1, "\n");
  }
  return table;
}

std::string reference_sentence(const Reference& reference) {
  constexpr std::array kRelations{"is compared with", "must be at least", "must be at most",
                                  "must equal"};
  return fmt::format(
      "{} {} the reference{}. Source: {}{}.", reference.figure,
      kRelations[static_cast<int>(reference.rule)],
      reference.relative ? fmt::format(", with a tolerance of {:g} %", 100 * reference.tolerance)
      : reference.tolerance > 0 ? fmt::format(", with a tolerance of {}", reference.tolerance)
                                : "",
      reference.source, reference.verified ? "" : " (UNVERIFIED)");
}

std::string shared_settings_sentence(const PointGroup& group, const PointResult& any) {
  std::string settings;
  for (const auto& [key, text] : any.point.settings) {
    if (std::ranges::count(group.varied, key) == 0) settings += fmt::format(" {}={}", key, text);
  }
  return fmt::format("Runs of {} s, each after {} s to settle.{}{}",
                     rounded(group.stop.measured_run_seconds()), group.stop.settle_seconds,
                     settings.empty() ? "" : " Settings:", settings);
}

std::string summary_sentence(const CampaignResults& results) {
  const int requirements = results.requirements();
  if (requirements == 0) return fmt::format("Points: {}.", results.points.size());
  return fmt::format("Requirements met: {} of {}. Known deviations: {}. Failures: {}.",
                     results.count(VerdictKind::pass), requirements,
                     results.count(VerdictKind::known_deviation), results.failures());
}

ReportTable overview_table(const Campaign& campaign, const CampaignResults& results) {
  ReportTable table{{"Group", "Points", "Passed", "Known deviations", "Failed", "Not conclusive",
                     "Reference values"}};
  for (const PointGroup& group : campaign.groups) {
    const int failed = results.count(VerdictKind::fail, &group);
    table.rows.push_back(
        {group.title,
         std::to_string(group.points.size()),
         std::to_string(results.count(VerdictKind::pass, &group)),
         std::to_string(results.count(VerdictKind::known_deviation, &group)),
         {std::to_string(failed), failed > 0 ? Tone::bad : Tone::plain},
         std::to_string(std::ranges::count(results.verdicts(&group), false, &Verdict::conclusive)),
         !group.reference            ? "none"
         : group.reference->verified ? "verified"
                                     : "unverified"});
  }
  return table;
}

std::string indented_table(const ReportTable& table) {
  return text_table(table, Alignment::left, 2);
}

}  // namespace

HtmlReport results_report(const Campaign& campaign, const CampaignResults& results) {
  HtmlReport report(campaign.title);
  if (!campaign.description.empty()) report.paragraph(campaign.description);
  const bool all_met = results.count(VerdictKind::pass) == results.requirements();
  report.paragraph(summary_sentence(results), results.failures() > 0 ? Tone::bad
                                              : all_met              ? Tone::good
                                                                     : Tone::plain);
  if (results.absent_points > 0 || results.unfinished_points() > 0) {
    report.paragraph(fmt::format("This is a part of the campaign. Points with no run: {}. Points "
                                 "short of their limit: {}.",
                                 results.absent_points, results.unfinished_points()),
                     Tone::bad);
  }
  if (results.runs_of_other_builds > 0) {
    report.paragraph(
        fmt::format("Runs made by another build of utralab: {}.", results.runs_of_other_builds),
        Tone::bad);
  }
  if (campaign.groups.size() > 1) report.table(overview_table(campaign, results));
  report.paragraph(
      fmt::format("Seed {}. Error bars are {:.0f} % confidence intervals, from independent runs. A "
                  "result is not conclusive while its limit lies inside its interval.",
                  campaign.seed, 100 * kConfidence),
      Tone::muted);
  for (const PointGroup& group : campaign.groups) {
    const ResultList group_results = results_in(group, results);
    if (!group.title.empty()) report.heading(group.title);
    if (!group.description.empty()) report.paragraph(group.description);
    if (group.reference) report.paragraph(reference_sentence(*group.reference));
    for (const PlotPlan& plan : group.plots) add_plots(report, plan, group_results);
    report.table(with_narrow_head(group_table(group, results)));
    if (const ReportTable checks = checks_table(group, results); !checks.rows.empty()) {
      report.table(checks);
    }
    for (const std::string& note : deviation_notes(group, results)) report.paragraph(note);
    report.paragraph(shared_settings_sentence(group, *group_results.front()), Tone::muted);
  }
  return report;
}

std::string results_text(const Campaign& campaign, const CampaignResults& results) {
  std::string text;
  for (const PointGroup& group : campaign.groups) {
    text += fmt::format("{}{}\n{}\n", group.name,
                        group.reference ? ": " + reference_sentence(*group.reference) : "",
                        indented_table(group_table(group, results)));
    if (const ReportTable checks = checks_table(group, results); !checks.rows.empty()) {
      text += indented_table(checks) + '\n';
    }
    for (const std::string& note : deviation_notes(group, results)) text += "  " + note + "\n\n";
  }
  std::ranges::replace_if(
      text, [](unsigned char letter) { return letter < ' ' && letter != '\n'; }, ' ');
  return text + summary_sentence(results) + '\n';
}

}  // namespace utralab
