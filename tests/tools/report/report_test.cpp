#include <gmock/gmock.h>

#include <limits>

#include "tools/report/axis_scale.h"
#include "tools/report/html_report.h"

namespace utralab {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

std::vector<std::string> tick_labels(const PlotAxis& axis, const std::vector<double>& values) {
  const AxisScale scale(axis, values, 7);
  std::vector<std::string> labels;
  for (const AxisScale::Tick& tick : scale.ticks()) {
    if (!tick.label.empty()) labels.push_back(tick.label);
  }
  return labels;
}

TEST(AxisScale, LinearTicksAreRoundAndCoverTheData) {
  EXPECT_THAT(tick_labels({}, {13, 423}), ElementsAre("0", "100", "200", "300", "400", "500"));
  EXPECT_THAT(tick_labels({}, {-0.1, 0.3}), ElementsAre("-0.1", "0", "0.1", "0.2", "0.3"));
  EXPECT_THAT(tick_labels({.min = -5, .max = 5}, {100}), ElementsAre("-4", "-2", "0", "2", "4"));
}

TEST(AxisScale, LogTicksFollowTheSpan) {
  EXPECT_THAT(tick_labels({.log = true}, {0, 0.002, 0.7}),
              ElementsAre("0.001", "0.01", "0.1", "1"));
  EXPECT_THAT(tick_labels({.log = true}, {3, 9}), ElementsAre("1", "2", "5", "10"));
  EXPECT_NEAR(AxisScale({.log = true}, std::vector{1.0, 100.0}, 7).fraction(10), 0.5, 1e-12);
}

TEST(Plot, AnyDataGivesFiniteCoordinates) {
  using Limits = std::numeric_limits<double>;
  const std::vector values{
      0.0, -1.0, 5.0, 1e-320, 1e100, Limits::max(), Limits::infinity(), Limits::quiet_NaN()};
  for (const bool log : {false, true}) {
    for (const SeriesStyle style : {SeriesStyle::line_and_markers, SeriesStyle::bars}) {
      for (const double a : values) {
        for (const double b : values) {
          const std::string svg = plot_svg({.x = {.log = log},
                                            .y = {.log = log, .min = a, .max = b},
                                            .series = {{"", {{a, b}, {b, a, a, b}}, style}}});
          ASSERT_THAT(svg, Not(testing::AnyOf(HasSubstr("nan"), HasSubstr("inf"))))
              << a << ' ' << b;
        }
      }
    }
  }
}

TEST(Plot, APointLandsWhereItsTicksAre) {
  const std::string svg = plot_svg({.x = {.min = 0, .max = 4},
                                    .y = {.min = 0, .max = 10},
                                    .series = {{"", {{0, 0}, {1, 4}}, SeriesStyle::line}}});
  EXPECT_THAT(svg, HasSubstr("L185.0 200.0"));
  EXPECT_THAT(svg, HasSubstr(R"(<text x="185.0" y="326.0" text-anchor="middle">1.0<)"));
  EXPECT_THAT(svg, HasSubstr(R"(y="204.0" text-anchor="end">4<)"));
}

TEST(Plot, ACdfIsExactShortAndReachesTheLargestSample) {
  std::vector<double> samples;
  for (int i = 100000; i > 0; --i) samples.push_back(i);
  const PlotSeries cdf = cdf_series("", samples);
  EXPECT_LT(cdf.points.size(), 600);
  for (std::size_t i = 1; i < cdf.points.size(); ++i) {
    ASSERT_DOUBLE_EQ(cdf.points[i].y, cdf.points[i].x / 100000);
  }
  EXPECT_EQ(cdf.points.back().y, 1);
}

TEST(HtmlReport, UsersTextStaysText) {
  const std::string text = "\"><script>&";
  HtmlReport report(text);
  report.heading(text);
  report.subheading(text);
  report.paragraph(text, Tone::bad);
  report.preformatted(text);
  report.table({{text}, {{text}}});
  report.plot({text, {text}, {text}, {{text, {{1, 2}}}}});
  EXPECT_THAT(report.html(), Not(HasSubstr("<script")));
  EXPECT_THAT(report.html(), HasSubstr("<td>&quot;&gt;&lt;script&gt;&amp;</td>"));
}

TEST(HtmlReport, ItsProvenanceIsTextBeforeTheFooter) {
  EXPECT_THAT(with_provenance(HtmlReport("<footer>").html(), "</pre>"),
              HasSubstr("<pre id=\"run\">&lt;/pre&gt;</pre></details>\n<footer>utralab"));
}

}  // namespace
}  // namespace utralab
