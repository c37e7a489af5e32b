// One line of a check: what was looked at, how it stands, and what to do about it.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace utralab {

enum class CheckVerdict {
  ok,
  warning,  ///< The link should run, but worse than it could.
  problem,  ///< It would be refused, or would not hold.
};

struct Finding {
  CheckVerdict verdict = CheckVerdict::ok;
  std::string subject;
  std::string text;
  std::string remedy{};  ///< Empty only if all is well.
};
using Findings = std::vector<Finding>;

std::string_view verdict_name(CheckVerdict verdict);
bool has_problem(const Findings& findings);

/// Runs `step`. If that throws, it adds the message, cut into cause and remedy, and returns false.
bool attempt_step(Findings& findings, const std::string& subject, const std::function<void()>& step,
                  CheckVerdict on_failure = CheckVerdict::problem);

/// A line for each, and one more for its remedy.
std::string findings_text(const Findings& findings);

}  // namespace utralab
