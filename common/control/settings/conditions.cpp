#include "common/control/settings/conditions.h"

#include <fmt/format.h>

#include <algorithm>

#include "common/feedback/builtin_schemes.h"

namespace utralab {

Options within(const Scope& area, Options options) {
  for (Option& option : options) {
    option.scope.uses &= area.uses;
    std::vector<Condition>& conditions = option.scope.conditions;
    conditions.insert(conditions.begin(), area.conditions.begin(), area.conditions.end());
  }
  return options;
}

namespace when {
namespace {

std::string listed(std::initializer_list<const char*> values) {
  if (values.size() == 1) return *values.begin();
  return fmt::format("{} or {}", fmt::join(values.begin(), values.end() - 1, ", "),
                     values.end()[-1]);
}

Condition on_value(std::string text, const char* key,
                   std::function<bool(const std::string&)> test) {
  return {std::move(text), [key, test = std::move(test)](const Settings& settings) {
            const SettingValue* value = settings.find(key);
            return value == nullptr || test(setting_text(*value));
          }};
}

auto is_among(std::initializer_list<const char*> values) {
  return [texts = std::vector<std::string>(values.begin(), values.end())](const std::string& text) {
    return std::ranges::count(texts, text) > 0;
  };
}

}  // namespace

Condition is(const char* key, std::initializer_list<const char*> values) {
  return on_value(fmt::format("{}={}", key, listed(values)), key, is_among(values));
}

Condition is_not(const char* key, std::initializer_list<const char*> values) {
  return on_value(fmt::format("{} other than {}", key, listed(values)), key,
                  std::not_fn(is_among(values)));
}

Condition unset(const char* key) {
  return {fmt::format("no {}", key),
          [key](const Settings& settings) { return !settings.is_set(key); }};
}

Condition set(const char* key) {
  return {key, [key](const Settings& settings) { return settings.is_set(key); }};
}

Condition either(const Condition& first, const Condition& second) {
  return {first.text + ", or " + second.text, [first, second](const Settings& settings) {
            return first.holds(settings) || second.holds(settings);
          }};
}

Condition only_in(Uses uses, Condition condition) {
  condition.asked_in = uses;
  return condition;
}

Condition hsdsch() { return is("service", {"hsdsch"}); }
Condition standard_hsdsch() { return is("hsdsch.variant", {"standard"}); }
Condition real_uplink() { return is("link.uplink", {"real"}); }

Condition closed_loop() {
  return on_value("a closed-loop txdiv.scheme", "txdiv.scheme",
                  [](const std::string& name) { return scheme_named(name).is_closed_loop(); });
}

Condition fbi_in_use() {
  return either(either(closed_loop(), is("cell.selection", {"fast"})),
                is("study.stream_power", {"true"}));
}

Condition scheme_is(std::initializer_list<const char*> names) {
  return on_value("txdiv.scheme=" + listed(names), "txdiv.scheme",
                  [is_named = is_among(names)](const std::string& name) {
                    return is_named(name) ||
                           std::ranges::count(builtin_schemes(), name, &Scheme::name) == 0;
                  });
}

Condition several_nodeb_antennas() {
  return {
      "several antennas at the Node B", [](const Settings& settings) {
        return settings.integer("cell.antennas") > 1 || settings.text("cell.selection") != "off" ||
               (settings.is_set("cell.rx_antennas") && settings.integer("cell.rx_antennas") > 1);
      }};
}

}  // namespace when

}  // namespace utralab
