// A bounded queue of packets of any length, each with a time.
#pragma once

#include <algorithm>
#include <memory>

#include "tools/emulator/wire/chdr.h"

namespace utralab::emulator {

/// Only construction allocates. It starts again at the front whenever it is empty, so a large one
/// touches no more memory than it has needed.
class DatagramQueue {
 public:
  struct Entry {
    Words packet;  ///< It lasts until the next push().
    double time_s;
  };

  /// What each packet takes beside its own words.
  static constexpr int kEntryWords = 2;

  explicit DatagramQueue(std::size_t words) : capacity_(words), words_(new Word[words]) {}

  bool empty() const { return first_ == end_ && wrapped_end_ == 0; }
  void clear() { first_ = end_ = wrapped_end_ = 0; }

  /// False, with nothing added, if there is no room.
  bool push(Words packet, double time_s) {
    const std::size_t size = kEntryWords + packet.size();
    const bool wraps = wrapped_end_ > 0 || end_ + size > capacity_;
    if (wraps && wrapped_end_ + size > first_) return false;
    std::size_t& end = wraps ? wrapped_end_ : end_;
    words_[end] = packet.size();
    words_[end + 1] = std::bit_cast<Word>(time_s);
    std::ranges::copy(packet, &words_[end + kEntryWords]);
    end += size;
    return true;
  }

  Entry front() const {
    const Word* entry = &words_[first_];
    return {{entry + kEntryWords, entry[0]}, std::bit_cast<double>(entry[1])};
  }

  void pop() {
    first_ += kEntryWords + front().packet.size();
    if (first_ < end_) return;
    first_ = 0;
    end_ = wrapped_end_;
    wrapped_end_ = 0;
  }

 private:
  std::size_t capacity_;
  std::unique_ptr<Word[]> words_;
  // The entries lie from first_ to end_, and then from 0 to wrapped_end_.
  std::size_t first_ = 0;
  std::size_t end_ = 0;
  std::size_t wrapped_end_ = 0;
};

}  // namespace utralab::emulator
