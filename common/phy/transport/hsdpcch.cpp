#include "common/phy/transport/hsdpcch.h"

#include <bit>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <stdexcept>

#include "common/phy/transport/cqi_table.h"

namespace utralab {
namespace {

constexpr int kCqiValueBits = 5;

/// Table 15A, with M(i, 0) lowest. The value coded is the CQI plus 1.
constexpr std::array<std::uint16_t, kCqiBits> kCqiBasis = {
    0b10001, 0b10010, 0b10011, 0b10100, 0b10101, 0b10110, 0b10111, 0b11000, 0b11001, 0b11010,
    0b11011, 0b11100, 0b11101, 0b11110, 0b11111, 0b10000, 0b10000, 0b10000, 0b10000, 0b10000};

}  // namespace

void encode_cqi(int cqi, std::span<Bit, kCqiBits> out) {
  if (cqi < 0 || cqi > kMaxCqi) throw std::out_of_range("a CQI is from 0 to 30");
  const auto value = static_cast<unsigned>(cqi + 1);
  for (int i = 0; i < kCqiBits; ++i) out[i] = std::popcount(value & kCqiBasis[i]) & 1;
}

CqiDecoder::CqiDecoder() : code_(kCqiBasis, kCqiValueBits) {}

CqiDecision CqiDecoder::decode(std::span<const float, kCqiBits> soft) const {
  const BlockCode::Decision best = code_.decode(soft, 1, kMaxCqi + 1);
  const float energy = std::inner_product(soft.begin(), soft.end(), soft.begin(), 0.0F);
  return {best.value - 1, best.correlation,
          energy > 0 ? best.correlation / std::sqrt(kCqiBits * energy) : 0};
}

}  // namespace utralab
