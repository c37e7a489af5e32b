// A small value that one writer shares with readers in any process, without a lock.
#pragma once

#include <array>
#include <atomic>
#include <bit>
#include <cstdint>
#include <optional>

namespace utralab {

/// A sequence lock. A writer that dies half way blocks nobody, and the next store() mends it.
template <class Value>
class Published {
 public:
  Published() { store({}); }

  void store(const Value& value) {
    const auto words = std::bit_cast<Words>(value);
    const std::uint64_t writing = sequence_.load() | 1;
    sequence_.store(writing);
    for (std::size_t i = 0; i < words.size(); ++i) words_[i].store(words[i]);
    sequence_.store(writing + 1);
  }

  /// Empty while a store() is under way.
  std::optional<Value> load() const {
    const std::uint64_t before = sequence_.load();
    Words words;
    for (std::size_t i = 0; i < words.size(); ++i) words[i] = words_[i].load();
    if (before % 2 != 0 || sequence_.load() != before) return std::nullopt;
    return std::bit_cast<Value>(words);
  }

 private:
  static constexpr std::size_t kWords = sizeof(Value) / sizeof(std::uint64_t);
  using Words = std::array<std::uint64_t, kWords>;

  std::atomic<std::uint64_t> sequence_ = 0;
  std::array<std::atomic<std::uint64_t>, kWords> words_{};
};

}  // namespace utralab
