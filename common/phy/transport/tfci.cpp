#include "common/phy/transport/tfci.h"

#include <algorithm>
#include <array>
#include <cstdint>

namespace utralab {
namespace {

constexpr int kTfciValueBits = 10;

/// Table 8, with M(i, 0) lowest, less the two rows that are not sent.
constexpr std::array<std::uint16_t, kTfciFrameBits> kTfciBasis = {
    0b0000100001, 0b0001100010, 0b1000100011, 0b1101100100, 0b1000100101, 0b0100100110,
    0b0010100111, 0b0110101000, 0b0111101001, 0b1101101010, 0b1100101011, 0b0110101100,
    0b1010101101, 0b1001101110, 0b1111101111, 0b0011110001, 0b1011110010, 0b0101110011,
    0b1110110100, 0b1010110101, 0b1100110110, 0b1110110111, 0b0010111000, 0b1011111001,
    0b0101111010, 0b1001111011, 0b0100111100, 0b0011111101, 0b0111111110, 0b1111111111};

}  // namespace

TfciCode::TfciCode() : code_(kTfciBasis, kTfciValueBits) {}

int TfciCode::decode(std::span<const SoftBit, kTfciFrameBits> soft, int combinations) const {
  std::array<float, kTfciFrameBits> levels{};
  std::ranges::copy(soft, levels.begin());
  return code_.decode(levels, 0, combinations - 1).value;
}

}  // namespace utralab
