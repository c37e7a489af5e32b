// The recent part of a stream, addressed by absolute time and always contiguous.
#pragma once

#include <cassert>
#include <cstdint>

#include "common/base/signal.h"

namespace utralab {

class SlidingSignals {
 public:
  /// Keeps at least `history` samples before each append of up to `longest_append`.
  SlidingSignals(int channels, int history, int longest_append)
      : storage_(channels, 3 * history + longest_append), history_(history), used_(history) {}

  int channels() const { return storage_.channels(); }
  std::int64_t end() const { return end_; }
  std::int64_t begin() const { return end_ - used_; }

  /// Continues the stream at `time`, with a history of silence.
  void restart(std::int64_t time) {
    storage_.view().slice(0, history_).clear();
    used_ = history_;
    end_ = time;
  }

  /// Adds this to the time of every sample.
  void renumber(std::int64_t shift) { end_ += shift; }

  /// Room for the next `count` samples, which the caller fills.
  Signals append(int count) {
    if (used_ + count > storage_.size()) {
      storage_.view().copy_from(storage_.view().slice(used_ - history_, history_));
      used_ = history_;
    }
    used_ += count;
    end_ += count;
    return storage_.view().slice(used_ - count, count);
  }

  ConstSignals at(std::int64_t first, int count) const {
    assert(first >= begin() && first + count <= end());
    return storage_.view().slice(static_cast<int>(first - begin()), count);
  }

 private:
  SignalBuffer storage_;
  int history_;
  int used_;
  std::int64_t end_ = 0;
};

}  // namespace utralab
