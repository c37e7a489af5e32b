#include "tools/syssim/system_point.h"

#include "tools/syssim/results/system_figures.h"

namespace utralab {

std::vector<Figure> system_point_figures(const Settings& /*settings*/) { return system_figures(); }

void check_system_point(const Settings& settings) {
  make_system_config(with_system_defaults(settings));
}

Tally simulate_system_point(const Settings& settings, double settle_seconds, double seconds) {
  const Settings complete = with_system_defaults(settings);
  SystemDrop drop(make_system_config(complete));
  drop.run(complete.real("system.settle_seconds") + settle_seconds);
  return system_tally(drop, drop.run(seconds));
}

}  // namespace utralab
