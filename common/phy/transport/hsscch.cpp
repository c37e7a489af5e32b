#include "common/phy/transport/hsscch.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "common/fec/crc.h"

namespace utralab {
namespace {

constexpr int kPart1FieldBits = 8;
constexpr int kPart2FieldBits = 13;
constexpr int kIdentityBits = 16;  // The CRC has as many.
constexpr int kPart2BlockBits = kPart2FieldBits + kIdentityBits;
constexpr int kPart1CodedBits = 48;
constexpr int kPart2CodedBits = 111;
constexpr int kPart2SentBits = kHsscchBits - kHsscchPart1Bits;

// By the union bound, Gaussian noise correlates this well with one of a UE's 2^21 code words less
// than twice in a million subframes. A signal too weak to reach it seldom decodes.
constexpr float kMinCorrelation = 0.58F;
// The same for part 1 alone and its 256 blind candidates: 5 in 100,000.
constexpr float kMinBlindPart1Correlation = 0.7F;

/// The coded bits that are sent, from the positions of 4.6.6, which count from 1.
template <int Coded, std::size_t Punctured>
constexpr auto surviving_bits(const int (&punctured)[Punctured]) {
  std::array<int, Coded - Punctured> kept{};
  std::size_t count = 0;
  for (int bit = 0; bit < Coded; ++bit) {
    if (!std::ranges::binary_search(punctured, bit + 1)) kept[count++] = bit;
  }
  return kept;
}
constexpr auto kPart1Kept = surviving_bits<kPart1CodedBits>({1, 2, 4, 8, 42, 45, 47, 48});
constexpr auto kPart2Kept = surviving_bits<kPart2CodedBits>(
    {1,  2,  3,  4,  5,  6,   7,   8,   12,  14,  15,  24,  42,  48,  54, 57,
     60, 66, 69, 96, 99, 101, 102, 104, 105, 106, 107, 108, 109, 110, 111});
static_assert(kPart1Kept.size() == kHsscchPart1Bits && kPart2Kept.size() == kPart2SentBits);

template <int Bits, ConvolutionalRate Rate, std::size_t Sent>
std::array<Bit, Sent> encode_and_puncture(std::uint32_t value, const std::array<int, Sent>& kept) {
  std::array<Bit, Bits> block{};
  std::array<Bit, convolutional_coded_bits(Rate, Bits)> coded{};
  write_field(block, value);
  convolutional_encode(Rate, block, coded);
  std::array<Bit, Sent> sent{};
  std::ranges::transform(kept, sent.begin(), [&](int bit) { return coded[bit]; });
  return sent;
}

/// 4.6.7.
std::array<Bit, kHsscchPart1Bits> identity_mask(std::uint16_t h_rnti) {
  return encode_and_puncture<kIdentityBits, ConvolutionalRate::half>(h_rnti, kPart1Kept);
}

std::uint16_t crc_of_fields(const HsscchFields& fields) {
  std::array<Bit, kPart1FieldBits + kPart2FieldBits> bits{};
  write_field(bits, fields.part1 << kPart2FieldBits | fields.part2);
  return static_cast<std::uint16_t>(crc_parity(bits, kIdentityBits));
}

std::array<Bit, kHsscchPart1Bits> part1_code_word(std::uint32_t part1, std::uint16_t h_rnti) {
  auto word = encode_and_puncture<kPart1FieldBits, ConvolutionalRate::third>(part1, kPart1Kept);
  const auto mask = identity_mask(h_rnti);
  for (int n = 0; n < kHsscchPart1Bits; ++n) word[n] ^= mask[n];
  return word;
}

std::array<Bit, kHsscchBits> hsscch_code_word(const HsscchFields& fields, std::uint16_t h_rnti) {
  const std::uint32_t part2 = fields.part2 << kIdentityBits | (crc_of_fields(fields) ^ h_rnti);
  std::array<Bit, kHsscchBits> word{};
  std::ranges::copy(part1_code_word(fields.part1, h_rnti), word.begin());
  std::ranges::copy(
      encode_and_puncture<kPart2BlockBits, ConvolutionalRate::third>(part2, kPart2Kept),
      word.begin() + kHsscchPart1Bits);
  return word;
}

/// From -1 to 1, over the length of `word`. It is 0 where all is erased.
float normalised_correlation(std::span<const SoftBit> soft, std::span<const Bit> word) {
  float sum = 0;
  float energy = 0;
  for (std::size_t n = 0; n < word.size(); ++n) {
    const float value = soft[n];
    sum += value * bit_level(word[n]);
    energy += value * value;
  }
  return energy > 0 ? sum / std::sqrt(energy * static_cast<float>(word.size())) : 0;
}

}  // namespace

void encode_hsscch(const HsscchMessage& message, const HsscchAddress& address,
                   std::span<Bit, kHsscchBits> out) {
  std::ranges::copy(hsscch_code_word(hsscch_fields_of(message, address), address.h_rnti),
                    out.begin());
}

std::optional<HsscchMessage> HsscchDecoder::decode(std::span<const SoftBit, kHsscchBits> soft,
                                                   const HsscchAddress& address) {
  const Part2 part2 = decode_part2(soft);
  const HsscchFields fields = {decode_part1(soft, address.h_rnti), part2.fields};
  if ((crc_of_fields(fields) ^ part2.masked_crc) != address.h_rnti ||
      normalised_correlation(soft, hsscch_code_word(fields, address.h_rnti)) < kMinCorrelation) {
    return std::nullopt;
  }
  return hsscch_message_of(fields, address);
}

std::optional<BlindHsscch> HsscchDecoder::decode_blind(std::span<const SoftBit, kHsscchBits> soft) {
  const Part2 part2 = decode_part2(soft);
  std::optional<BlindHsscch> best;
  float best_part1 = kMinBlindPart1Correlation;
  for (std::uint32_t part1 = 0; part1 < 1U << kPart1FieldBits; ++part1) {
    const HsscchFields fields = {part1, part2.fields};
    const std::uint16_t h_rnti = crc_of_fields(fields) ^ part2.masked_crc;
    const float match = normalised_correlation(soft, part1_code_word(part1, h_rnti));
    if (match > best_part1) {
      best_part1 = match;
      best = {h_rnti, fields, normalised_correlation(soft, hsscch_code_word(fields, h_rnti))};
    }
  }
  return best;
}

std::uint32_t HsscchDecoder::decode_part1(std::span<const SoftBit, kHsscchBits> soft,
                                          std::uint16_t h_rnti) {
  const auto mask = identity_mask(h_rnti);
  std::array<SoftBit, kPart1CodedBits> coded{};
  for (int n = 0; n < kHsscchPart1Bits; ++n) {
    coded[kPart1Kept[n]] = mask[n] != 0 ? static_cast<SoftBit>(std::min(-soft[n], 32767)) : soft[n];
  }
  std::array<Bit, kPart1FieldBits> bits{};
  viterbi_.decode(ConvolutionalRate::third, coded, bits);
  return read_field(bits);
}

HsscchDecoder::Part2 HsscchDecoder::decode_part2(std::span<const SoftBit, kHsscchBits> soft) {
  std::array<SoftBit, kPart2CodedBits> coded{};
  for (int n = 0; n < kPart2SentBits; ++n) coded[kPart2Kept[n]] = soft[kHsscchPart1Bits + n];
  std::array<Bit, kPart2BlockBits> bits{};
  viterbi_.decode(ConvolutionalRate::third, coded, bits);
  const std::uint32_t value = read_field(bits);
  return {value >> kIdentityBits, static_cast<std::uint16_t>(value)};
}

}  // namespace utralab
