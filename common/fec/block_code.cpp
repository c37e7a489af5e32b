#include "common/fec/block_code.h"

#include <fmt/format.h>

#include <array>
#include <bit>
#include <limits>

#include "common/base/error.h"

namespace utralab {

BlockCode::BlockCode(std::span<const std::uint16_t> basis_rows, int value_bits)
    : coded_bits_(static_cast<int>(basis_rows.size())) {
  if (value_bits < 1 || value_bits > kMaxValueBits || coded_bits_ < value_bits ||
      coded_bits_ > kMaxCodedBits) {
    throw InputError(fmt::format("a ({}, {}) block code is not within (1, 1) to ({}, {})",
                                 coded_bits_, value_bits, kMaxCodedBits, kMaxValueBits));
  }
  code_words_.resize(1U << value_bits);
  for (std::uint32_t value = 0; value < code_words_.size(); ++value) {
    for (int i = 0; i < coded_bits_; ++i) {
      code_words_[value] |= (std::popcount(value & basis_rows[i]) & 1U) << i;
    }
  }
}

void BlockCode::encode(int value, std::span<Bit> out) const {
  if (value < 0 || value >= value_count() || std::ssize(out) != coded_bits_) {
    throw InputError(fmt::format("this code puts a value below {} in {} bits, not {} in {}",
                                 value_count(), coded_bits_, value, out.size()));
  }
  for (int i = 0; i < coded_bits_; ++i) out[i] = code_words_[value] >> i & 1;
}

BlockCode::Decision BlockCode::decode(std::span<const float> soft, int first_value,
                                      int last_value) const {
  if (first_value < 0 || first_value > last_value || last_value >= value_count() ||
      std::ssize(soft) > coded_bits_) {
    throw InputError(fmt::format("this code has values below {} and {} bits, not {} to {} and {}",
                                 value_count(), coded_bits_, first_value, last_value, soft.size()));
  }
  // The correlation of each group of four soft bits with each of its 16 patterns.
  constexpr int kGroupBits = 4;
  std::array<std::array<float, 1 << kGroupBits>, kMaxCodedBits / kGroupBits> partial{};
  for (std::size_t i = 0; i < soft.size(); ++i) {
    for (int pattern = 0; pattern < 1 << kGroupBits; ++pattern) {
      partial[i / kGroupBits][pattern] += soft[i] * bit_level(pattern >> i % kGroupBits & 1);
    }
  }
  Decision best{first_value, -std::numeric_limits<float>::infinity()};
  for (int value = first_value; value <= last_value; ++value) {
    float correlation = 0;
    std::uint32_t word = code_words_[value];
    for (const auto& group : partial) {
      correlation += group[word % group.size()];
      word >>= kGroupBits;
    }
    if (correlation > best.correlation) best = {value, correlation};
  }
  return best;
}

}  // namespace utralab
