// Systems for the tests, from settings as a user gives them.
#pragma once

#include <string>
#include <vector>

#include "common/control/settings/all_options.h"
#include "tools/syssim/system_config.h"
#include "tools/syssim/system_point.h"

namespace utralab {

using Assignments = std::vector<std::string>;

inline Assignments operator+(Assignments first, const Assignments& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

inline Settings assigned(const Assignments& assignments) {
  Settings settings(all_options());
  for (const std::string& assignment : assignments) settings.assign(assignment);
  return settings;
}

inline SystemConfig system_of(const Assignments& assignments) {
  return make_system_config(with_system_defaults(assigned(assignments)));
}

struct SimulatedSystem {
  SimulatedSystem(const Assignments& assignments, double seconds)
      : tally(simulate_system_point(assigned(assignments), 0, seconds)) {}

  double operator[](const char* figure) const {
    return tally.at(figure).numerator / tally.at(figure).denominator;
  }

  Tally tally;
};

}  // namespace utralab
