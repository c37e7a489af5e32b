// What libFuzzer and the tests both run: code under test, fed from a string of bytes.
#pragma once

#include <algorithm>
#include <cstdint>
#include <initializer_list>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/error.h"

namespace utralab {

/// Deals an input out as values. Past its end, every byte reads as zero.
class FuzzInput {
 public:
  explicit FuzzInput(std::string_view bytes) : rest_(bytes) {}

  bool empty() const { return rest_.empty(); }
  std::string_view take(std::size_t most) {
    const std::string_view taken = rest_.substr(0, most);
    rest_.remove_prefix(taken.size());
    return taken;
  }
  std::string_view rest() { return take(rest_.size()); }

  /// Of up to eight bytes, lowest first.
  std::uint64_t word(int bytes) {
    std::uint64_t value = 0;
    for (int shift = 0; const unsigned char byte : take(bytes)) {
      value |= std::uint64_t{byte} << 8 * shift++;
    }
    return value;
  }
  int byte() { return static_cast<int>(word(1)); }
  int signed_byte() { return (byte() ^ 128) - 128; }
  bool flag() { return byte() % 2 == 1; }
  /// From as few bytes as hold every value under `limit`, which is at most 2^24.
  int below(int limit) {
    const int bytes = limit > 1 << 16 ? 3 : (limit > 1 << 8 ? 2 : 1);
    return static_cast<int>(word(bytes) % limit);
  }
  /// Both limits are included.
  int between(int low, int high) { return low + below(high - low + 1); }
  template <class Value>
  Value one_of(std::initializer_list<Value> values) {
    return values.begin()[below(static_cast<int>(values.size()))];
  }

 private:
  std::string_view rest_;
};

/// For writing seeds.
inline std::string fuzz_bytes(std::initializer_list<int> values) {
  std::string bytes;
  for (const int value : values) bytes += static_cast<char>(value);
  return bytes;
}

/// Fails the run unless a property holds.
inline void require_that(bool holds, const char* property) {
  if (!holds) throw std::logic_error(std::string("it does not hold that ") + property);
}

/// Whether `action` got through without an InputError.
inline bool is_accepted(const auto& action) {
  try {
    action();
    return true;
  } catch (const InputError& error) {
    require_that(*error.what() != '\0', "a refusal names its cause");
    return false;
  }
}

struct FuzzTarget {
  std::string name;
  /// Any exception is a fault, so it catches InputError where input may be refused.
  void (*run)(FuzzInput input) = nullptr;
  std::vector<std::string> seeds;
  std::vector<std::string> words{};  ///< Worth splicing into an input.
  /// Does ahead of run() what is slow and the same for many inputs. run() uses that up, so
  /// libFuzzer calls it in a copy of the process. The outcome is the same without it.
  void (*prepare)(FuzzInput input) = nullptr;
};

FuzzTarget mac_fuzz_target();
FuzzTarget bch_fuzz_target();
FuzzTarget hsscch_fuzz_target();
FuzzTarget sigmf_fuzz_target();
FuzzTarget control_fuzz_target();
FuzzTarget text_fuzz_target();
FuzzTarget nodeb_fuzz_target();
FuzzTarget ue_fuzz_target();

}  // namespace utralab
