#include "common/runtime/crew.h"

namespace utralab {
namespace {

/// A wake-up takes as long as an item, so a thread first watches for some tens of microseconds.
void watch_then_wait(Doorbell& bell, const auto& ready) {
  constexpr int kLooks = 100'000;
  for (int look = 0; look < kLooks; ++look) {
    if (ready()) return;
  }
  bell.wait_until(ready);
}

}  // namespace

void Crew::run(int items) {
  unfinished_ = items;
  unclaimed_ = items;
  for (Doorbell& bell : helper_bells_) bell.ring();
  take_items(0);
  watch_then_wait(core_bell_, [this] { return unfinished_ == 0; });
}

void Crew::take_items(int lane) {
  for (int left = unclaimed_; left > 0;) {
    if (!unclaimed_.compare_exchange_weak(left, left - 1)) continue;
    call_(work_, left - 1, lane);
    if (--unfinished_ == 0) core_bell_.ring();
    left = unclaimed_;
  }
}

void Crew::serve(int helper) {
  while (!stopped_) {
    watch_then_wait(helper_bells_[helper], [this] { return unclaimed_ > 0 || stopped_; });
    take_items(1 + helper);
  }
}

void Crew::stop() {
  stopped_ = true;
  for (Doorbell& bell : helper_bells_) bell.ring();
}

}  // namespace utralab
