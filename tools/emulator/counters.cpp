#include "tools/emulator/counters.h"

#include <algorithm>

namespace utralab::emulator {

void GapLog::note_streaming(int channel, double start_s, double end_s) {
  double& until_s = streamed_until_s_[channel];
  if (start_s > until_s) add({until_s, start_s});
  until_s = end_s;
  first_s_ = std::min(first_s_, start_s);
}

void GapLog::close(double now_s) {
  const double until_s = std::ranges::min(streamed_until_s_);
  if (until_s < now_s) add({until_s, kForever});
  streamed_until_s_.fill(kForever);
}

/// The channels report one gap each, and those that touch are one.
void GapLog::add(Gap gap) {
  while (!gaps_.empty() && gaps_.back().end_s != kForever && gap.start_s <= gaps_.back().end_s) {
    gap = {std::min(gap.start_s, gaps_.back().start_s), std::max(gap.end_s, gaps_.back().end_s)};
    gaps_.pop_back();
  }
  gaps_.push_back(gap);
}

}  // namespace utralab::emulator
