#include "common/control/program/provenance.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace utralab {
namespace {

void print_summary(const Json& figures) {
  fmt::print("\n");
  for (const auto& item : figures.items()) {
    const Json& value = item.value();
    if (value.is_number_float()) {
      fmt::print("{:<20} {:.3f}\n", item.key(), value.get<double>());
    } else if (value.is_primitive()) {
      fmt::print("{:<20} {}\n", item.key(), value.is_null() ? "-" : value.dump());
    }
  }
}

}  // namespace

Json provenance() {
  return {{"format_version", kFormatVersion}, {"utralab_version", UTRALAB_VERSION}};
}

Json provenance(const Settings& settings) {
  Json object = provenance();
  object["seed"] = settings.long_integer("seed");
  object["settings"] = settings_json(settings.entries());
  return object;
}

Json settings_json(std::span<const Settings::Entry> entries) {
  Json object = Json::object();
  for (const Settings::Entry& entry : entries) {
    std::visit([&](const auto& value) { object[entry.key] = value; }, entry.value);
  }
  return object;
}

std::string indented_json(const Json& value) {
  return value.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

void print_report(Json figures, const Settings& settings, bool as_json) {
  if (!as_json) return print_summary(figures);
  figures.update(provenance(settings));
  fmt::print("{}", indented_json(figures));
}

}  // namespace utralab
