#include "tools/sweep/run/run_text.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "common/base/text.h"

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

std::string identity_line(const Campaign& campaign) {
  LineJson json{{"format", "utralab-sweep-checkpoint"},
                {"format_version", kCampaignFormatVersion},
                {"kind", campaign.kind},
                {"seed", campaign.seed}};
  for (const PointGroup& group : campaign.groups) {
    for (const CampaignPoint& point : group.points) {
      LineJson entry(point.settings);
      entry["seed"] = std::to_string(settings_of(point.settings).long_integer("seed"));
      entry["run_seconds"] = group.stop.measured_run_seconds();
      entry["settle_seconds"] = group.stop.settle_seconds;
      json["points"].push_back(entry);
    }
  }
  return one_line(json);
}

std::optional<std::string> identity_difference(std::string_view stored_line,
                                               const Campaign& campaign) {
  const LineJson stored = LineJson::parse(stored_line, nullptr, false);
  const LineJson wanted = LineJson::parse(identity_line(campaign));
  const auto first_difference = [](const LineJson& there, const LineJson& here) {
    const auto shown = [](const LineJson& object, const std::string& key) {
      if (!object.contains(key)) return std::string("unset");
      return in_quotes(object[key].is_string() ? object[key].get<std::string>()
                                               : one_line(object[key]));
    };
    for (const LineJson* side : {&here, &there}) {
      for (const auto& item : side->items()) {
        const std::string& key = item.key();
        if (key == "points") continue;
        if (!there.contains(key) || !here.contains(key) || there[key] != here[key]) {
          return fmt::format("{} is {} there and {} here", key, shown(there, key),
                             shown(here, key));
        }
      }
    }
    return std::string();
  };
  if (!stored.is_object()) return "its first line is damaged";
  if (std::string words = first_difference(stored, wanted); !words.empty()) return words;
  const LineJson there = stored.value("points", LineJson::array());
  const LineJson& here = wanted["points"];
  if (!there.is_array() || there.size() != here.size()) {
    return fmt::format("it has {} points, not {}", there.size(), here.size());
  }
  for (std::size_t i = 0; i < here.size(); ++i) {
    if (there[i] != here[i]) {
      return fmt::format("at point {}, {}", i, first_difference(there[i], here[i]));
    }
  }
  return std::nullopt;
}

}  // namespace utralab
