#include "common/feedback/scheme.h"

#include <fmt/format.h>

#include <vector>

#include "common/base/error.h"

namespace utralab {

const Scheme& scheme_named(std::string_view name) {
  std::vector<std::string_view> names;
  for (const Scheme& scheme : schemes()) {
    if (scheme.name == name) return scheme;
    names.push_back(scheme.name);
  }
  throw InputError(fmt::format("there is no transmit diversity scheme '{}'; there are: {}", name,
                               fmt::join(names, ", ")));
}

}  // namespace utralab
