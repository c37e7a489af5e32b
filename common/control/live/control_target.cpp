#include "common/control/live/control_target.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "common/base/error.h"
#include "common/base/text.h"

namespace utralab {

ChangeRequest ChangeRequest::parse(const std::string& json_text) {
  const Json object = Json::parse(json_text, nullptr, false);
  if (!object.is_object() || !object.contains("settings") || !object["settings"].is_object() ||
      object["settings"].empty()) {
    throw InputError(R"(a change is a JSON object such as {"settings": {"txdiv.scheme": "sttd"}})");
  }
  ChangeRequest request;
  for (const auto& item : object["settings"].items()) {
    const Json& value = item.value();
    if (!value.is_string() && !value.is_number()) {
      throw InputError(in_quotes(item.key()) + " needs a string or a number");
    }
    request.settings[lower_case(item.key())] =
        value.is_string() ? value.get<std::string>() : value.dump();
  }
  for (const auto& item : object.items()) {
    const Json& value = item.value();
    if (item.key() == "sfn" && value.is_number_unsigned() && value < kSfnPeriodFrames) {
      request.sfn = value.get<int>();
    } else if (item.key() == "check" && value.is_boolean()) {
      request.check_only = value.get<bool>();
    } else if (item.key() != "settings") {
      throw InputError(
          fmt::format("a change cannot have this {}; beside settings it takes sfn, from 0 to {}, "
                      "and check, true or false",
                      in_quotes(item.key()), kSfnPeriodFrames - 1));
    }
  }
  return request;
}

std::string ChangeRequest::json_text() const {
  Json object{{"settings", settings}, {"check", check_only}};
  if (sfn) object["sfn"] = *sfn;
  return compact_json(object);
}

void ChangeRequest::assign(const std::string& assignment) {
  const std::size_t equals = assignment.find('=');
  if (equals == std::string::npos) {
    throw InputError(fmt::format("--set takes KEY=VALUE, not {}", in_quotes(assignment)));
  }
  settings[lower_case(trimmed(assignment.substr(0, equals)))] = assignment.substr(equals + 1);
}

bool ChangeRequest::restarts_loop() const {
  return settings.contains("txdiv.scheme") || settings.contains("txdiv.delay_slots");
}

bool ChangeRequest::concerns_cores() const {
  return restarts_loop() || settings.contains("txdiv.feedback_error_rate");
}

Json error_json(const std::string& cause) { return {{"error", cause}}; }

std::string compact_json(const Json& value) {
  return value.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace utralab
