#include "common/control/settings/stored_settings.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <array>
#include <set>
#include <tuple>

#include "common/base/error.h"
#include "common/base/text.h"

namespace utralab {
namespace {

using nlohmann::json;

/// The parser would keep the last of two equal keys. A first pass, which keeps nothing, finds them.
json parsed_result(const std::string& text) {
  constexpr bool kThrows = true;
  constexpr bool kSkipsComments = true;
  constexpr int kDeepestSetting = 4;
  std::array<std::set<std::string>, kDeepestSetting + 2> keys_at_depth;
  const auto check = [&](int depth, json::parse_event_t event, json& parsed) {
    if (depth > kDeepestSetting) return false;
    if (event == json::parse_event_t::object_start) keys_at_depth[depth + 1].clear();
    if (event != json::parse_event_t::key) return false;
    const std::string key = lower_case(trimmed(parsed.get_ref<const std::string&>()));
    if (!keys_at_depth[depth].insert(key).second) {
      throw InputError(in_quotes(key) + " is given twice");
    }
    return false;
  };
  try {
    std::ignore = json::parse(text, check, kThrows, kSkipsComments);
    return json::parse(text, nullptr, kThrows, kSkipsComments);
  } catch (const json::exception& error) {
    throw InputError(fmt::format("not valid JSON: {:.200}", error.what()));
  }
}

/// The object that has the format's version and the settings.
const json& run_in(const json& result) {
  for (const char* place : {"", "/global/utralab:run"}) {
    const json::json_pointer settings = json::json_pointer(place) / "settings";
    if (result.contains(settings) && result[settings].is_object()) {
      return result[settings.parent_pointer()];
    }
  }
  throw InputError("it is JSON, but has no \"settings\" object as a report of utralab does");
}

}  // namespace

std::map<std::string, std::string> stored_settings_in(const std::string& text) {
  const json result = parsed_result(text);
  const json& run = run_in(result);
  const auto version = run.find("format_version");
  if (version != run.end() && (!version->is_number() || *version > kFormatVersion)) {
    throw InputError(fmt::format("its format_version is not one that this utralab reads, up to {}",
                                 kFormatVersion));
  }
  if (run.contains("points")) {
    throw InputError("it is the report of a campaign, whose points have different settings");
  }
  std::map<std::string, std::string> values;
  for (const auto& [key, value] : run["settings"].get_ref<const json::object_t&>()) {
    if (value.is_structured() || value.is_null()) {
      throw InputError(in_quotes(key) + " must be one number, string or boolean");
    }
    // These name the air that the demo made for that run alone.
    if (key == "sim.air" || key == "sim.nodes") continue;
    values[key] = value.is_string() ? value.get<std::string>() : value.dump();
  }
  // A link that is older than ue.cancellation ran without it.
  const bool ran_a_link = run.contains("goodput_mbps") || run.contains("loops");
  const auto receiver = values.find("ue.receiver");
  if (ran_a_link && receiver != values.end() && receiver->second != "rake" &&
      receiver->second != "mpic") {
    values.emplace("ue.cancellation", "false");
  }
  return values;
}

}  // namespace utralab
