#include "common/control/settings/setting_warnings.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "common/base/error.h"

namespace utralab {
namespace {

/// More would bury the rest, as when a campaign varies a doubtful value.
constexpr std::size_t kMostDoubts = 12;

struct UseName {
  Uses use;
  std::string_view brief;
  std::string_view in_full;
};
constexpr auto kUseNames = std::to_array<UseName>({
    {use::kEnd, "ends", "utralab-nodeb, utralab-ue or utralab check"},
    {use::kReplay, "replay", "utralab-ue --replay"},
    {use::kDemo, "demo", "utralab demo or utralab latency"},
    {use::kLink, "link", "utralab link or its campaigns"},
    {use::kSystem, "system", "utralab system or its campaigns"},
    {use::kCqiCode, "cqi-code", "a campaign of kind cqi-code"},
    {use::kChannel, "channel", "utralab channel"},
    {use::kScanFile, "scan", "a scan of a recording"},
    {use::kScanRadio, "scan --radio", "utralab scan --radio"},
    {use::kCalibrate, "calibrate", "utralab calibrate"},
    {use::kEmulate, "emulate", "utralab emulate"},
});

/// A stored result has a value for nearly every key, and only a changed default can be told from
/// one that its run chose.
bool is_users_choice(const Settings& given, const std::string& key) {
  if (!given.is_set(key)) return false;
  const SettingValue* usual = given.default_of(key);
  return !given.is_from_result(key) || (usual != nullptr && *usual != *given.find(key));
}

/// Input that cannot be judged is the command's to refuse.
template <class Result>
Result unless_refused(Result otherwise, const auto& judge) {
  try {
    return judge();
  } catch (const InputError&) {
    return otherwise;
  }
}

/// Ends "no effect". Empty if it has one.
std::string cause_of_no_effect(const Scope& scope, const SettingsInUse& run) {
  if ((scope.uses & run.use) == 0) {
    return fmt::format(" in {}", std::ranges::find(kUseNames, run.use, &UseName::use)->in_full);
  }
  for (const Condition& condition : scope.conditions) {
    if ((condition.asked_in & run.use) == 0) continue;
    if (!unless_refused(true, [&] { return condition.holds(run.used); })) {
      return "; that needs " + condition.text;
    }
  }
  return "";
}

std::string names_of(Uses uses) {
  const bool has_programs = (uses & use::kPrograms) == use::kPrograms;
  std::vector<std::string_view> names;
  std::vector<std::string_view> others;
  if (has_programs) names.emplace_back("programs");
  for (const UseName& name : kUseNames) {
    if (has_programs && (name.use & use::kPrograms) != 0) continue;
    ((uses & name.use) != 0 ? names : others).push_back(name.brief);
  }
  return others.size() <= 2 ? fmt::format("all but {}", fmt::join(others, " and "))
                            : fmt::format("{}", fmt::join(names, ", "));
}

}  // namespace

void SettingWarnings::add(const SettingsInUse& run) {
  for (const Option& option : run.given.options()) {
    if (!run.given.is_set(option.key)) continue;
    if (!option.doubts && effective_.contains(option.key)) continue;
    if (const std::string cause = cause_of_no_effect(option.scope, run); !cause.empty()) {
      if (is_users_choice(run.given, option.key)) idle_.emplace(option.key, cause);
      continue;
    }
    effective_.insert(option.key);
    if (!option.doubts || doubts_.size() >= kMostDoubts) continue;
    for (const std::string& doubt :
         unless_refused<std::vector<std::string>>({}, [&] { return option.doubts(run); })) {
      if (std::ranges::count(doubts_, doubt) == 0) doubts_.push_back(doubt);
    }
  }
}

std::vector<std::string> SettingWarnings::lines() const {
  std::map<std::string, std::vector<std::string>> keys_by_cause;
  for (const auto& [key, cause] : idle_) {
    if (!effective_.contains(key)) keys_by_cause[cause].push_back(key);
  }
  std::vector<std::string> lines;
  lines.reserve(keys_by_cause.size() + doubts_.size());
  for (const auto& [cause, keys] : keys_by_cause) {
    lines.push_back(fmt::format("{} {} no effect{}", fmt::join(keys, ", "),
                                keys.size() == 1 ? "has" : "have", cause));
  }
  lines.insert(lines.end(), doubts_.begin(), doubts_.end());
  return lines;
}

void SettingWarnings::print() const {
  for (const std::string& line : lines()) fmt::print(stderr, "warning: {}\n", line);
}

void warn_of_settings(const SettingsInUse& run) {
  SettingWarnings warnings;
  warnings.add(run);
  warnings.print();
}

std::string describe_scope(const Scope& scope) {
  std::string text = scope.uses == use::kAll ? "all" : names_of(scope.uses);
  for (const Condition& condition : scope.conditions) {
    const Uses asked = condition.asked_in & scope.uses;
    if (asked == 0) continue;
    text += fmt::format("; needs {}{}", condition.text,
                        asked == scope.uses ? "" : " (in " + names_of(asked) + ")");
  }
  return text;
}

}  // namespace utralab
