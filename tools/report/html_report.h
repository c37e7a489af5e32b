// A report as one HTML file, with no script and nothing to fetch. Every string is plain text.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "tools/report/colour_map.h"
#include "tools/report/plot.h"

namespace utralab {

enum class Tone { plain, good, bad, muted };

struct ReportCell {
  ReportCell(std::string its_text, Tone its_tone = Tone::plain)
      : text(std::move(its_text)), tone(its_tone) {}
  ReportCell(const char* its_text, Tone its_tone = Tone::plain) : text(its_text), tone(its_tone) {}

  std::string text;
  Tone tone;
};

/// Columns of numbers are set to the right.
struct ReportTable {
  std::vector<std::string> columns{};  ///< Empty for no head. "\n" breaks a line.
  std::vector<std::vector<ReportCell>> rows{};
};

class HtmlReport {
 public:
  explicit HtmlReport(std::string_view title);

  void heading(std::string_view text);
  void subheading(std::string_view text);
  void paragraph(std::string_view text, Tone tone = Tone::plain);
  /// Keeps spaces and line ends, as for a command.
  void preformatted(std::string_view text);
  void table(const ReportTable& table);
  /// Plots that follow each other flow side by side.
  void plot(const Plot& plot);
  void map(const ColourMap& map);

  std::string html() const;

 private:
  void element(std::string_view tag, std::string_view text, Tone tone = Tone::plain);

  std::string title_;
  std::string body_;
};

/// Ends `page`, which is an html(), with a folded section. It has the JSON text `provenance` in the
/// element whose id is "run".
std::string with_provenance(std::string page, std::string_view provenance);

}  // namespace utralab
