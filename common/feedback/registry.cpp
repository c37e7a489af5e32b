#include "common/feedback/registry.h"

#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <string>
#include <vector>

#include "common/base/error.h"
#include "common/feedback/builtin_schemes.h"

namespace utralab {
namespace {

constexpr std::size_t kMaxSchemes = 256;

struct SchemeRegistry {
  SchemeRegistry() : all(builtin_schemes()) { all.reserve(kMaxSchemes); }

  std::vector<Scheme> all;  // It never moves, since the cores keep references into it.
  std::deque<std::string> names;
};

SchemeRegistry& scheme_registry() {
  static SchemeRegistry registry;
  return registry;
}

/// Empty if there is none.
std::string_view objection_to(const Scheme& scheme) {
  if (scheme.name.empty() ||
      scheme.name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-") != std::string::npos) {
    return "a name is made of lower-case letters, digits and hyphens";
  }
  if (std::ranges::count(schemes(), scheme.name, &Scheme::name) > 0) return "the name is taken";
  if (scheme.antennas != 1 && scheme.antennas != 2 && scheme.antennas != 4) {
    return "it must have 1, 2 or 4 antennas";
  }
  if (scheme.make_decoder == nullptr) return "it has no decoder";
  if (schemes().size() == kMaxSchemes) return "there are too many";
  return {};
}

}  // namespace

std::span<const Scheme> schemes() { return scheme_registry().all; }

void register_scheme(const Scheme& scheme) {
  if (const std::string_view objection = objection_to(scheme); !objection.empty()) {
    throw InputError(fmt::format("cannot register the scheme '{}': {}", scheme.name, objection));
  }
  SchemeRegistry& registry = scheme_registry();
  registry.all.emplace_back(scheme).name = registry.names.emplace_back(scheme.name);
}

}  // namespace utralab
