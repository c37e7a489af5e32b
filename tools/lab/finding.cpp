#include "tools/lab/finding.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <stdexcept>

namespace utralab {
namespace {

/// A refusal reads "cause; remedy". UHD's own words, in brackets, may hold a semicolon too.
Finding finding_from_refusal(CheckVerdict verdict, const std::string& subject,
                             const std::string& text) {
  const std::size_t bracket = text.rfind("); ");
  const std::size_t cut = bracket == std::string::npos ? text.find("; ") : bracket + 1;
  if (cut == std::string::npos) {
    return {verdict, subject, text, "correct that; `utralab settings` lists every setting"};
  }
  return {verdict, subject, text.substr(0, cut), text.substr(cut + 2)};
}

}  // namespace

std::string_view verdict_name(CheckVerdict verdict) {
  return std::array{"ok", "warning", "problem"}[static_cast<int>(verdict)];
}

bool has_problem(const Findings& findings) {
  return std::ranges::count(findings, CheckVerdict::problem, &Finding::verdict) > 0;
}

bool attempt_step(Findings& findings, const std::string& subject, const std::function<void()>& step,
                  CheckVerdict on_failure) {
  try {
    step();
    return true;
  } catch (const std::runtime_error& error) {
    findings.push_back(finding_from_refusal(on_failure, subject, error.what()));
    return false;
  }
}

std::string findings_text(const Findings& findings) {
  std::string text;
  for (const Finding& finding : findings) {
    text += fmt::format("{:<8} {:<15} {}\n", verdict_name(finding.verdict), finding.subject,
                        finding.text);
    if (!finding.remedy.empty()) text += fmt::format("{:>24} {}\n", "remedy:", finding.remedy);
  }
  return text;
}

}  // namespace utralab
