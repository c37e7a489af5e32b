// What can go wrong at one end, in words, and what a user can do about each.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "common/radio/driver/core_feeder.h"

namespace utralab {

struct Trouble {
  std::string_view key;  ///< In the JSON report.
  std::int64_t count;
  std::string_view noun;  ///< Its plural ends in "s", or in "es" after an "s".
  std::string_view meaning;
  std::string_view remedy;

  /// Such as "3 underflows".
  std::string counted() const;
};

/// Every kind, always in the same order, with its total so far.
std::vector<Trouble> troubles_of(const Telemetry& telemetry);

}  // namespace utralab
