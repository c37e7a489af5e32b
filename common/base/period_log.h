// Values that one stage makes for a slot or subframe, and another looks up a little later.
#pragma once

#include <array>
#include <optional>

#include "common/base/air_time.h"

namespace utralab {

/// It remembers the latest `Size` periods.
template <class Time, class Value, int Size = 64>
class PeriodLog {
 public:
  void record(Time time, const Value& value) {
    entries_[floor_mod(time.index, Size)] = {time, value};
  }

  std::optional<Value> find(Time time) const {
    const Entry& entry = entries_[floor_mod(time.index, Size)];
    return entry.time == time ? entry.value : std::nullopt;
  }

  void clear() { entries_.fill({}); }

 private:
  struct Entry {
    Time time;
    std::optional<Value> value;
  };
  std::array<Entry, Size> entries_{};
};

}  // namespace utralab
