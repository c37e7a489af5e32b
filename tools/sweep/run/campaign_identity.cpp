#include "tools/sweep/run/campaign_identity.h"

#include <fmt/core.h>
#include <boost/crc.hpp>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <optional>

#include "common/base/error.h"
#include "common/base/text.h"
#include "common/base/text_file.h"
#include "tools/sweep/results/results_json.h"

namespace utralab {
namespace {

/// Its keys are sorted, so every line starts with `format` and `format_version`.
using Identity = nlohmann::json;

constexpr const char* kCheckpointFormat = "utralab-sweep-checkpoint";
constexpr int kDeepestIdentity = 16;

/// Settings that are newer than some checkpoints, with the values that those were run with.
const Identity& values_before_settings() {
  static const Identity values{{"ue.cancellation", false}, {"cell.pair_phasing", false}};
  return values;
}

std::string identity_text(const Identity& value) {
  return value.dump(-1, ' ', false, Identity::error_handler_t::replace);
}

Identity parsed_identity(std::string_view line) {
  const auto is_shallow = [](int depth, auto /*event*/, auto& /*value*/) {
    return depth <= kDeepestIdentity;
  };
  return Identity::parse(line, is_shallow, false);
}

std::string text_of_value(const Identity& value) {
  return value.is_string() ? value.get<std::string>() : identity_text(value);
}

/// Null if there is none, whatever `object` is.
const Identity& member_of(const Identity& object, const std::string& key) {
  static const Identity none;
  return object.contains(key) ? object[key] : none;
}

/// The part that the user gives, which must stay the same.
Identity given_identity(const Campaign& campaign) {
  Identity json{{"kind", campaign.kind}, {"seed", campaign.seed}};
  for (const PointGroup& group : campaign.groups) {
    for (const CampaignPoint& point : group.points) {
      Identity entry(point.settings);
      entry["seed"] = std::to_string(settings_of(point.settings).long_integer("seed"));
      entry["run_seconds"] = group.stop.measured_run_seconds();
      entry["settle_seconds"] = group.stop.settle_seconds;
      json["points"].push_back(entry);

      const auto profile = point.settings.find("channel.profile");
      if (profile == point.settings.end() || json["profile_crc32"].contains(profile->second))
        continue;
      const std::string text = read_text_file(profile->second);
      boost::crc_32_type crc;
      crc.process_bytes(text.data(), text.size());
      json["profile_crc32"][profile->second] = crc.checksum();
    }
  }
  return json;
}

std::optional<std::string> difference_in(const Identity& there, const Identity& here,
                                         const std::string& key) {
  if (member_of(there, key) == member_of(here, key)) return std::nullopt;
  const auto shown = [&](const Identity& object) {
    return object.contains(key) ? in_quotes(text_of_value(object[key])) : "unset";
  };
  return fmt::format("{} is {} there and {} here", key, shown(there), shown(here));
}

/// What a stored point was run with. Null if that is not known.
const Identity& value_used(const Identity& stored, std::size_t point, const std::string& key) {
  const Identity& own = member_of(stored, "point_settings");
  if (own.is_array() && point < own.size() && own[point].contains(key)) return own[point][key];
  const Identity& shared = member_of(stored, "settings");
  return member_of(shared.contains(key) ? shared : values_before_settings(), key);
}

std::optional<std::string> identity_difference(const Identity& stored, const Identity& wanted) {
  for (const char* key : {"kind", "seed"}) {
    if (auto words = difference_in(stored, wanted, key)) return words;
  }
  const Identity& there = member_of(stored, "points");
  const Identity& here = wanted.at("points");
  if (!there.is_array() || there.size() != here.size()) {
    return fmt::format("it has {} points, not {}", there.size(), here.size());
  }
  for (std::size_t i = 0; i < here.size(); ++i) {
    for (const Identity* side : {&here[i], &there[i]}) {
      for (const auto& item : side->items()) {
        // A campaign may come to state what it used to leave to a default.
        if (!there[i].contains(item.key()) &&
            item.value() == text_of_value(value_used(stored, i, item.key()))) {
          continue;
        }
        if (const auto words = difference_in(there[i], here[i], item.key())) {
          return fmt::format("at point {}, {}{}", i, *words,
                             item.key() == "run_seconds"
                                 ? " (a limit below min_runs times run_seconds shortens the runs)"
                                 : "");
        }
      }
    }
  }
  const Identity& profiles = member_of(stored, "profile_crc32");
  if (!profiles.is_null() && profiles != member_of(wanted, "profile_crc32")) {
    return "the file of channel.profile has changed";
  }
  return std::nullopt;
}

/// A setting that the point refuses, such as one of another variant, has no bearing on it.
bool set_if_it_applies(const PointKind& kind, GivenSettings& given, const std::string& key,
                       const Identity& value) {
  try {
    GivenSettings changed = given;
    changed.insert(checked_setting(key, text_of_value(value)));
    if (changed.size() == given.size()) return false;
    kind.check(settings_of(changed));
    given = std::move(changed);
    return true;
  } catch (const InputError&) {
    return false;
  }
}

bool is_stored_as(const SettingValue* value, const Identity& stored) {
  return value == nullptr ? stored.is_null()
                          : std::visit([&](const auto& each) { return stored == each; }, *value);
}

/// Sets one whose value differs, and returns its key. That may move the defaults of others.
std::optional<std::string> restore_a_default(const PointKind& kind, GivenSettings& given,
                                             const Identity& shared, const Identity& own) {
  const Settings present = kind.used_settings(settings_of(given));
  for (const Identity* stored : {&shared, &own}) {
    for (const auto& item : stored->items()) {
      if (item.key() == "point" || (stored == &shared && own.contains(item.key()))) continue;
      if (!is_stored_as(present.find(item.key()), item.value()) &&
          set_if_it_applies(kind, given, item.key(), item.value())) {
        return item.key();
      }
    }
  }
  return std::nullopt;
}

}  // namespace

std::string identity_line(const Campaign& campaign) {
  Identity json = campaign_provenance(campaign);
  json["format"] = kCheckpointFormat;
  json.update(given_identity(campaign));
  return identity_text(json);
}

bool is_torn_identity(std::string_view text) {
  const std::string start =
      fmt::format(R"({{"format":"{}","format_version":{},)", kCheckpointFormat, kFormatVersion);
  return start.starts_with(text.substr(0, start.size()));
}

void require_same_identity(std::string_view stored_line, const Campaign& campaign,
                           const std::string& file_name) {
  constexpr const char* kRemedy = "Give another --out, or --force to start afresh";
  const Identity stored = parsed_identity(stored_line);
  const Identity& version = member_of(stored, "format_version");
  if (member_of(stored, "format") != kCheckpointFormat || !version.is_number()) {
    throw InputError(
        fmt::format("{} is no checkpoint, or its first line is damaged. {}", file_name, kRemedy));
  }
  if (version > kFormatVersion) {
    throw InputError(fmt::format(
        "{} has format version {}, and this utralab reads up to {}. Resume it with a newer one",
        file_name, identity_text(version), kFormatVersion));
  }
  if (const auto difference = identity_difference(stored, given_identity(campaign))) {
    throw InputError(
        fmt::format("{} is of a different campaign: {}. {}", file_name, *difference, kRemedy));
  }
}

std::set<std::string> restore_defaults(std::string_view stored_line, Campaign& campaign) {
  const Identity stored = parsed_identity(stored_line);
  Identity shared = member_of(stored, "settings");
  const Identity& own = member_of(stored, "point_settings");
  std::set<std::string> keys;
  if (!shared.is_object() || !own.is_array()) return keys;
  for (const auto& item : values_before_settings().items()) {
    if (campaign.kind == "link") shared.emplace(item.key(), item.value());
  }
  const PointKind& kind = point_kind(campaign.kind);
  for (PointGroup& group : campaign.groups) {
    for (CampaignPoint& point : group.points) {
      const bool has_own = point.number < std::ssize(own) && own[point.number].is_object();
      const Identity its_own = has_own ? own[point.number] : Identity::object();
      while (const auto key = restore_a_default(kind, point.settings, shared, its_own)) {
        keys.insert(*key);
        point.restored_keys.insert(*key);
      }
    }
  }
  return keys;
}

}  // namespace utralab
