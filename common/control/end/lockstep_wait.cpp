#include "common/control/end/lockstep_wait.h"

#include <fmt/core.h>

#include <utility>

#include "common/runtime/link_figures.h"

namespace utralab {

LockstepWait::LockstepWait(const Settings& settings)
    : air_(settings.is_set("sim.air") ? "the air '" + settings.text("sim.air") + "'"
                                      : "the default air"),
      nodes_(settings.is_set("sim.nodes") ? settings.integer("sim.nodes") : 1) {}

void LockstepWait::observe(SampleTime position) {
  constexpr std::chrono::seconds kPatience{1};
  if (std::exchange(position_, position) != position) {
    moved_at_ = Clock::now();
    told_ = false;
  }
  if (Clock::now() - moved_at_ < kPatience || std::exchange(told_, true)) return;
  if (position > 0) {
    fmt::print(stderr,
               "waiting for a peer: lockstep time stands at {:.3f} s, until the slowest radio on "
               "{} goes on or exits\n",
               air_seconds(position), air_);
  } else if (nodes_ > 1) {
    fmt::print(stderr,
               "waiting for a peer: lockstep time starts when {} radios are on {}; start the "
               "others with the same sim.air, sim.clock and sim.nodes\n",
               nodes_, air_);
  } else {
    fmt::print(stderr,
               "waiting for a peer: another radio on {} holds lockstep time back; it is stopped, "
               "or its sim.nodes waits for more\n",
               air_);
  }
}

}  // namespace utralab
