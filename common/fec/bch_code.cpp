#include "common/fec/bch_code.h"

#include <array>
#include <cstdint>

namespace utralab::bch_code {
namespace {

constexpr int kOrder = 127;  // Of the field's multiplicative group.
constexpr int kFieldPolynomial = 0b1000'1001;
constexpr int kParityBits = kCodedBits - kMessageBits;
constexpr int kSyndromes = 2 * kCorrectableErrors;

struct GaloisField {
  constexpr GaloisField() {
    for (int n = 0, element = 1; n < kOrder; ++n) {
      powers[n] = powers[n + kOrder] = static_cast<std::uint8_t>(element);
      logs[element] = static_cast<std::uint8_t>(n);
      element <<= 1;
      if (element > kOrder) element ^= kFieldPolynomial;
    }
  }
  constexpr int product(int a, int b) const {
    return a == 0 || b == 0 ? 0 : powers[logs[a] + logs[b]];
  }
  constexpr int inverse(int a) const { return powers[kOrder - logs[a]]; }

  std::array<std::uint8_t, 2 * kOrder> powers{};
  std::array<std::uint8_t, kOrder + 1> logs{};
};
constexpr GaloisField kField;

/// Bit n is the coefficient of x^n. Its roots are the first 18 powers, and their conjugates.
constexpr std::uint64_t kGenerator = [] {
  std::array<bool, kOrder> is_root{};
  for (int first = 1; first <= kSyndromes; ++first) {
    for (int n = first; !is_root[n]; n = 2 * n % kOrder) is_root[n] = true;
  }
  std::array<int, kParityBits + 1> product{1};
  for (int n = 0; n < kOrder; ++n) {
    if (!is_root[n]) continue;
    for (int i = kParityBits; i >= 0; --i) {
      product[i] = kField.product(product[i], kField.powers[n]) ^ (i > 0 ? product[i - 1] : 0);
    }
  }
  std::uint64_t bits = 0;
  for (int i = 0; i <= kParityBits; ++i) bits |= static_cast<std::uint64_t>(product[i]) << i;
  return bits;
}();
static_assert(kGenerator >> kParityBits == 1);

std::uint64_t remainder_of(std::span<const Bit, kCodedBits> word) {
  std::uint64_t remainder = 0;
  for (const Bit bit : word) {
    remainder = remainder << 1 | bit;
    if (remainder >> kParityBits != 0) remainder ^= kGenerator;
  }
  return remainder;
}

using Syndromes = std::array<int, kSyndromes>;  // At the first power, and up.

Syndromes syndromes_of(std::uint64_t remainder) {
  Syndromes syndromes{};
  for (int n = 0; n < kParityBits; ++n) {
    if ((remainder >> n & 1) == 0) continue;
    for (int i = 0; i < kSyndromes; ++i) syndromes[i] ^= kField.powers[n * (i + 1) % kOrder];
  }
  return syndromes;
}

struct ErrorLocator {
  std::array<int, kSyndromes + 1> coefficients{1};
  int errors = 0;

  /// Whether the coefficient of x^power is in error.
  bool locates(int power) const {
    const int x = kField.powers[kOrder - power];
    int value = 0;
    for (int i = errors; i >= 0; --i) value = kField.product(value, x) ^ coefficients[i];
    return value == 0;
  }
};

/// The Berlekamp-Massey algorithm.
ErrorLocator locator_of(const Syndromes& syndromes) {
  ErrorLocator locator;
  auto earlier = locator.coefficients;
  int earlier_discrepancy = 1;
  for (int n = 0, shift = 1; n < kSyndromes; ++n, ++shift) {
    int discrepancy = 0;
    for (int i = 0; i <= locator.errors; ++i) {
      discrepancy ^= kField.product(locator.coefficients[i], syndromes[n - i]);
    }
    if (discrepancy == 0) continue;
    const auto before = locator.coefficients;
    const int scale = kField.product(discrepancy, kField.inverse(earlier_discrepancy));
    for (int i = shift; i <= kSyndromes; ++i) {
      locator.coefficients[i] ^= kField.product(scale, earlier[i - shift]);
    }
    if (2 * locator.errors <= n) {
      locator.errors = n + 1 - locator.errors;
      earlier = before;
      earlier_discrepancy = discrepancy;
      shift = 0;
    }
  }
  return locator;
}

}  // namespace

void attach_parity(std::span<Bit, kCodedBits> word) {
  write_field(word.last<kParityBits>(), 0);
  write_field(word.last<kParityBits>(), remainder_of(word));
}

bool correct(std::span<Bit, kCodedBits> word) {
  const std::uint64_t remainder = remainder_of(word);
  if (remainder == 0) return true;
  const ErrorLocator locator = locator_of(syndromes_of(remainder));
  if (locator.errors > kCorrectableErrors) return false;
  std::array<int, kCorrectableErrors> places{};
  int found = 0;
  for (int place = 0; place < kCodedBits && found < locator.errors; ++place) {
    if (locator.locates(kCodedBits - 1 - place)) places[found++] = place;
  }
  // Roots are missing if they lie outside the field, or among the shortened bits.
  if (found < locator.errors) return false;
  for (const int place : std::span(places).first(found)) word[place] ^= 1;
  return true;
}

}  // namespace utralab::bch_code
