#include "common/feedback/scheme.h"

#include <fmt/format.h>

#include <vector>

#include "common/base/error.h"
#include "common/phy/physical/dedicated_channels.h"

namespace utralab {

Complex dedicated_pilot(DedicatedCoding coding, int port, int slot_in_frame, int n) {
  return port == 1 && coding != DedicatedCoding::weighted ? dpch::diversity_pilot(slot_in_frame, n)
                                                          : dpch::pilot(slot_in_frame, n);
}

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
