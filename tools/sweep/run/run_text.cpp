#include "tools/sweep/run/run_text.h"

#include <nlohmann/json.hpp>

namespace utralab {
namespace {

using LineJson = nlohmann::json;

std::string one_line(const LineJson& json) {
  return json.dump(-1, ' ', false, LineJson::error_handler_t::replace);
}

}  // namespace

std::string order_line(const RunOrder& order) {
  return one_line({{"point", order.id.point},
                   {"run", order.id.run},
                   {"kind", order.kind},
                   {"settings", order.settings},
                   {"settle_seconds", order.settle_seconds},
                   {"seconds", order.seconds}});
}

RunOrder parse_order_line(std::string_view line) {
  const LineJson json = LineJson::parse(line);
  return {{json.at("point"), json.at("run")},
          json.at("kind"),
          json.at("settings").get<GivenSettings>(),
          json.at("settle_seconds"),
          json.at("seconds")};
}

std::string record_line(const RecordLine& content) {
  const RunRecord& record = content.record;
  LineJson json{{"point", record.id.point},
                {"run", record.id.run},
                {"build", content.build},
                {"tally", LineJson::object()}};
  for (const auto& [name, ratio] : record.tally) {
    json["tally"][name] = {ratio.numerator, ratio.denominator};
  }
  if (!record.failure.empty()) json["failure"] = record.failure;
  return one_line(json);
}

std::optional<RecordLine> parse_record_line(std::string_view line) {
  try {
    const LineJson json = LineJson::parse(line);
    RunRecord record{{json.at("point"), json.at("run")}, {}, json.value("failure", "")};
    for (const auto& item : json.at("tally").items()) {
      record.tally[item.key()] = {item.value().at(0), item.value().at(1)};
    }
    return RecordLine{record, json.at("build")};
  } catch (const LineJson::exception&) {
    return std::nullopt;
  }
}

}  // namespace utralab
