// Tables for the last few block sizes. Link adaptation moves among a few sizes, and with two
// streams the size changes with every block.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

namespace utralab {

/// A Table has `block_bits`, which is 0 at first, and set_block_size().
template <class Table, int kSizes = 4>
class RecentSizes {
 public:
  /// A new size takes the place of the one that has been idle for longest.
  const Table& of(int block_bits) {
    auto place = std::ranges::find(tables_, block_bits, &Table::block_bits) - tables_.begin();
    if (place == kSizes) {
      place = std::ranges::min_element(last_uses_) - last_uses_.begin();
      tables_[place].set_block_size(block_bits);
    }
    last_uses_[place] = ++uses_;
    return tables_[place];
  }

 private:
  std::array<Table, kSizes> tables_;
  std::array<std::uint64_t, kSizes> last_uses_{};
  std::uint64_t uses_ = 0;
};

}  // namespace utralab
