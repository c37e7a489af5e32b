#include "common/radio/recording/sigmf_metadata.h"

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <set>
#include <utility>

#include "common/base/error.h"
#include "common/base/text.h"
#include "common/base/text_file.h"

namespace utralab {
namespace {

using nlohmann::json;

/// Other namespaces are other people's, and may have any name.
bool is_misspelling(std::string_view written, std::string_view key) {
  constexpr std::string_view kCore = "core:";
  if (key.starts_with(kCore) && written == key.substr(kCore.size())) return true;
  const int slips = key.size() < 8 ? 1 : 2;
  return std::abs(std::ssize(written) - std::ssize(key)) <= slips &&
         edit_distance(written, key) <= (written.starts_with(kCore) ? slips : 1);
}

}  // namespace

SigmfMetadata::SigmfMetadata(const StoredFile& file) : name_(file.name) {
  if (file.size == 0) refuse("it is empty");
  if (file.size > kMaxSigmfMetadataBytes) {
    refuse(fmt::format("it is larger than the limit of {} MiB", kMaxSigmfMetadataBytes >> 20));
  }
  // The parser takes time in the square of the objects that it keeps in one list. So captures leave
  // it as they end, annotations never enter it, and the rest is limited.
  std::string section;
  json::array_t captures;
  int other_objects = 0;
  std::array<std::set<std::string>, kMaxSigmfDepth + 2> keys_at_depth;
  const auto keep = [&](int depth, json::parse_event_t event, json& parsed) {
    if (depth > kMaxSigmfDepth) {
      refuse(fmt::format("it is nested deeper than the limit of {}", kMaxSigmfDepth));
    }
    if (event == json::parse_event_t::object_start) keys_at_depth[depth + 1].clear();
    if (event == json::parse_event_t::key) {
      const std::string key = lower_case(trimmed(parsed.get_ref<const std::string&>()));
      if (depth == 1) section = key;
      if (section == "annotations") return false;
      const bool is_ours = depth == 1 || key.starts_with("core:");
      if (is_ours && !keys_at_depth[depth].insert(key).second) {
        refuse(in_quotes(key) + " is given twice");
      }
    }
    if (event != json::parse_event_t::object_end || section == "annotations") return true;
    if (section == "captures" && depth >= 2) {
      if (depth == 2) captures.push_back(std::move(parsed));
      return false;
    }
    if (++other_objects > kMaxSigmfObjects) {
      refuse(
          fmt::format("it has over {} objects besides captures and annotations", kMaxSigmfObjects));
    }
    return true;
  };
  try {
    constexpr bool kThrows = true;
    constexpr bool kSkipsComments = true;
    root_ = json::parse(decoded_text(file.bytes(), name_.string()), keep, kThrows, kSkipsComments);
  } catch (const json::exception& error) {
    refuse(fmt::format("it is not valid JSON: {:.200}", error.what()));
  }
  if (!root_.is_object()) return;
  for (auto& [key, value] : root_.get_ref<json::object_t&>()) {
    if (lower_case(trimmed(key)) != "captures" || value.is_null()) continue;
    if (!value.is_array() || !value.empty()) refuse("captures must be a list of objects");
    value = std::exchange(captures, {});
  }
}

void SigmfMetadata::refuse(const std::string& cause) const {
  throw InputError(fmt::format("{}: {}", name_.string(), cause));
}

const json* SigmfMetadata::find(const json& parent, std::string_view key) const {
  if (!parent.is_object()) return nullptr;
  const json* found = nullptr;
  const std::string* misspelt = nullptr;
  for (const auto& [written, value] : parent.get_ref<const json::object_t&>()) {
    const std::string name = lower_case(trimmed(written));
    if (name != key) {
      if (is_misspelling(name, key)) misspelt = &written;
    } else if (std::exchange(found, &value) != nullptr) {
      refuse(fmt::format("{} is given twice", key));
    }
  }
  if (found == nullptr && misspelt != nullptr) {
    refuse(fmt::format("unknown key {}; did you mean {}?", in_quotes(*misspelt), key));
  }
  return found != nullptr && !found->is_null() ? found : nullptr;
}

const json& SigmfMetadata::object(const char* key) const {
  const json* value = find(root_, key);
  if (value == nullptr || !value->is_object()) refuse(fmt::format("it has no \"{}\" object", key));
  return *value;
}

const json& SigmfMetadata::list(const json& parent, const char* key) const {
  static const json none = json::array();
  const json* value = find(parent, key);
  if (value != nullptr && !value->is_array()) refuse(fmt::format("{} must be a list", key));
  return value != nullptr ? *value : none;
}

std::optional<std::string> SigmfMetadata::text(const json& parent, const char* key) const {
  const json* value = find(parent, key);
  if (value == nullptr) return std::nullopt;
  if (!value->is_string()) refuse(fmt::format("{} must be a string", key));
  return value->get<std::string>();
}

std::optional<double> SigmfMetadata::number(const json& parent, const char* key) const {
  const json* value = find(parent, key);
  if (value == nullptr) return std::nullopt;
  if (value->is_number()) return value->get<double>();
  if (!value->is_string()) refuse(fmt::format("{} must be a number", key));
  const auto& written = value->get_ref<const std::string&>();
  const std::optional<double> real = written_real(trimmed(written));
  if (!real || !std::isfinite(*real)) {
    refuse(fmt::format("{} must be a number, not {}", key, in_quotes(written)));
  }
  return real;
}

std::optional<std::int64_t> SigmfMetadata::count(const json& parent, const char* key) const {
  const std::optional<double> real = number(parent, key);
  if (!real) return std::nullopt;
  if (*real < 0 || *real >= 0x1p63 || *real != std::floor(*real)) {
    refuse(fmt::format("{} must be a whole number, and not negative", key));
  }
  const json& value = *find(parent, key);
  return value.is_number() ? value.get<std::int64_t>() : static_cast<std::int64_t>(*real);
}

bool SigmfMetadata::says(const json& parent, const char* key, bool value) const {
  const json* found = find(parent, key);
  if (found == nullptr || !found->is_string()) return found != nullptr && *found == value;
  return lower_case(found->get_ref<const std::string&>()) == (value ? "true" : "false");
}

}  // namespace utralab
