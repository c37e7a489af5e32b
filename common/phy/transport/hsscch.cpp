#include "common/phy/transport/hsscch.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "common/fec/crc.h"

namespace utralab {
namespace {

constexpr int kIdentityBits = 16;  // The CRC has as many.
constexpr int kPart2SentBits = kHsscchBits - kHsscchPart1Bits;
constexpr int kMostBlockBits = 36;
constexpr int kMostCodedBits = convolutional_coded_bits(ConvolutionalRate::third, kMostBlockBits);

// Noise correlates this well with one of 256 blind candidates for part 1 five times in 100,000.
constexpr float kMinBlindPart1Correlation = 0.7F;

/// The coded bits that are sent, from the positions of 4.6.6 and 4.6B.6, which count from 1.
template <int Coded, std::size_t Punctured>
constexpr auto surviving_bits(const int (&punctured)[Punctured]) {
  std::array<int, Coded - Punctured> kept{};
  std::size_t count = 0;
  for (int bit = 0; bit < Coded; ++bit) {
    if (!std::ranges::binary_search(punctured, bit + 1)) kept[count++] = bit;
  }
  return kept;
}
constexpr auto kPart1Kept = surviving_bits<48>({1, 2, 4, 8, 42, 45, 47, 48});
constexpr auto kPart2Kept =
    surviving_bits<111>({1,  2,  3,  4,  5,  6,   7,   8,   12,  14,  15,  24,  42,  48,  54, 57,
                         60, 66, 69, 96, 99, 101, 102, 104, 105, 106, 107, 108, 109, 110, 111});
constexpr auto kMimoPart1Kept =
    surviving_bits<60>({1, 2, 4, 6, 8, 12, 15, 18, 21, 24, 37, 40, 43, 46, 49, 53, 55, 57, 59, 60});
constexpr auto kOneBlockPart2Kept =
    surviving_bits<108>({1,  2,  3,  4,  5,  6,  7,   8,   12,  14,  15,  24,  42,  48,
                         63, 66, 93, 96, 98, 99, 101, 102, 103, 104, 105, 106, 107, 108});
constexpr auto kTwoBlockPart2Kept = surviving_bits<132>(
    {1,   2,   3,   4,   5,   6,   7,   8,   10,  11,  13,  14,  16,  19,  22,  25, 28,  31,
     34,  37,  40,  43,  46,  49,  55,  61,  72,  78,  84,  87,  90,  93,  96,  99, 102, 105,
     108, 111, 114, 117, 119, 120, 122, 123, 125, 126, 127, 128, 129, 130, 131, 132});

/// The sizes and the puncturing of one kind of HS-SCCH.
struct HsscchShape {
  int part1_bits;
  int part2_bits;  ///< Without the CRC.
  const std::array<int, kHsscchPart1Bits>& part1_kept;
  const std::array<int, kPart2SentBits>& part2_kept;
  /// By the union bound, Gaussian noise correlates this well with one of a UE's code words only a
  /// few times in a million subframes. A signal too weak to reach it seldom decodes.
  float least_correlation;
};
constexpr HsscchShape kType1Shape{8, 13, kPart1Kept, kPart2Kept, 0.58F};
constexpr HsscchShape kOneBlockShape{12, 12, kMimoPart1Kept, kOneBlockPart2Kept, 0.60F};
constexpr HsscchShape kTwoBlockShape{12, 20, kMimoPart1Kept, kTwoBlockPart2Kept, 0.64F};

const HsscchShape& shape_of(const HsscchAddress& address, std::uint32_t part1) {
  if (!address.mimo) return kType1Shape;
  return blocks_in_mimo_part1(part1) == 1 ? kOneBlockShape : kTwoBlockShape;
}

template <std::size_t Sent>
std::array<Bit, Sent> encode_and_puncture(ConvolutionalRate rate, std::uint64_t value, int bits,
                                          const std::array<int, Sent>& kept) {
  std::array<Bit, kMostBlockBits> storage{};
  std::array<Bit, kMostCodedBits> coded{};
  const auto block = std::span(storage).first(bits);
  write_field(block, value);
  convolutional_encode(rate, block, std::span(coded).first(convolutional_coded_bits(rate, bits)));
  std::array<Bit, Sent> sent{};
  std::ranges::transform(kept, sent.begin(), [&](int bit) { return coded[bit]; });
  return sent;
}

/// Fills `block` from the bits that a rate 1/3 code word kept.
void depuncture_and_decode(ViterbiDecoder& viterbi, std::span<const SoftBit> soft,
                           std::span<const int> kept, std::span<Bit> block) {
  std::array<SoftBit, kMostCodedBits> coded{};
  for (std::size_t n = 0; n < kept.size(); ++n) coded[kept[n]] = soft[n];
  const int coded_bits =
      convolutional_coded_bits(ConvolutionalRate::third, static_cast<int>(block.size()));
  viterbi.decode(ConvolutionalRate::third, std::span(coded).first(coded_bits), block);
}

/// 4.6.7.
std::array<Bit, kHsscchPart1Bits> identity_mask(std::uint16_t h_rnti) {
  return encode_and_puncture(ConvolutionalRate::half, h_rnti, kIdentityBits, kPart1Kept);
}

std::uint16_t crc_of_fields(const HsscchShape& shape, const HsscchFields& fields) {
  std::array<Bit, kMostBlockBits> storage{};
  const auto bits = std::span(storage).first(shape.part1_bits + shape.part2_bits);
  write_field(bits, fields.part1 << shape.part2_bits | fields.part2);
  return static_cast<std::uint16_t>(crc_parity(bits, kIdentityBits));
}

std::array<Bit, kHsscchPart1Bits> part1_code_word(const HsscchShape& shape, std::uint32_t part1,
                                                  std::uint16_t h_rnti) {
  auto word =
      encode_and_puncture(ConvolutionalRate::third, part1, shape.part1_bits, shape.part1_kept);
  const auto mask = identity_mask(h_rnti);
  for (int n = 0; n < kHsscchPart1Bits; ++n) word[n] ^= mask[n];
  return word;
}

std::array<Bit, kHsscchBits> hsscch_code_word(const HsscchShape& shape, const HsscchFields& fields,
                                              std::uint16_t h_rnti) {
  const std::uint64_t part2 =
      std::uint64_t{fields.part2} << kIdentityBits | (crc_of_fields(shape, fields) ^ h_rnti);
  std::array<Bit, kHsscchBits> word{};
  std::ranges::copy(part1_code_word(shape, fields.part1, h_rnti), word.begin());
  std::ranges::copy(encode_and_puncture(ConvolutionalRate::third, part2,
                                        shape.part2_bits + kIdentityBits, shape.part2_kept),
                    word.begin() + kHsscchPart1Bits);
  return word;
}

std::uint32_t decode_part1(ViterbiDecoder& viterbi, const HsscchShape& shape,
                           std::span<const SoftBit, kHsscchBits> soft, std::uint16_t h_rnti) {
  const auto mask = identity_mask(h_rnti);
  std::array<SoftBit, kHsscchPart1Bits> unmasked{};
  for (int n = 0; n < kHsscchPart1Bits; ++n) {
    unmasked[n] = mask[n] != 0 ? static_cast<SoftBit>(std::min(-soft[n], 32767)) : soft[n];
  }
  std::array<Bit, kMostBlockBits> storage{};
  const auto bits = std::span(storage).first(shape.part1_bits);
  depuncture_and_decode(viterbi, unmasked, shape.part1_kept, bits);
  return read_field(bits);
}

struct HsscchPart2 {
  std::uint32_t fields;
  std::uint16_t masked_crc;
};

HsscchPart2 decode_part2(ViterbiDecoder& viterbi, const HsscchShape& shape,
                         std::span<const SoftBit, kHsscchBits> soft) {
  std::array<Bit, kMostBlockBits> storage{};
  const auto bits = std::span(storage).first(shape.part2_bits + kIdentityBits);
  depuncture_and_decode(viterbi, soft.subspan(kHsscchPart1Bits), shape.part2_kept, bits);
  return {read_field(bits.first(shape.part2_bits)),
          static_cast<std::uint16_t>(read_field(bits.last(kIdentityBits)))};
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
  const HsscchFields fields = hsscch_fields_of(message, address);
  std::ranges::copy(hsscch_code_word(shape_of(address, fields.part1), fields, address.h_rnti),
                    out.begin());
}

std::optional<HsscchMessage> HsscchDecoder::decode(std::span<const SoftBit, kHsscchBits> soft,
                                                   const HsscchAddress& address) {
  // Part 1 has one shape for a UE, and tells that of part 2.
  const std::uint32_t part1 = decode_part1(viterbi_, shape_of(address, 0), soft, address.h_rnti);
  const HsscchShape& shape = shape_of(address, part1);
  const HsscchPart2 part2 = decode_part2(viterbi_, shape, soft);
  const HsscchFields fields = {part1, part2.fields};
  if ((crc_of_fields(shape, fields) ^ part2.masked_crc) != address.h_rnti ||
      normalised_correlation(soft, hsscch_code_word(shape, fields, address.h_rnti)) <
          shape.least_correlation) {
    return std::nullopt;
  }
  return hsscch_message_of(fields, address);
}

HsscchPrecoding HsscchDecoder::decode_precoding(std::span<const SoftBit, kHsscchBits> soft,
                                                const HsscchAddress& address) {
  const HsscchShape& shape = shape_of(address, 0);
  const std::uint32_t part1 = decode_part1(viterbi_, shape, soft, address.h_rnti);
  return {precoder_in_mimo_part1(part1), blocks_in_mimo_part1(part1),
          normalised_correlation(soft, part1_code_word(shape, part1, address.h_rnti))};
}

std::optional<BlindHsscch> HsscchDecoder::decode_blind(std::span<const SoftBit, kHsscchBits> soft) {
  const HsscchShape& shape = kType1Shape;
  const HsscchPart2 part2 = decode_part2(viterbi_, shape, soft);
  std::optional<BlindHsscch> best;
  float best_part1 = kMinBlindPart1Correlation;
  for (std::uint32_t part1 = 0; part1 < 1U << shape.part1_bits; ++part1) {
    const HsscchFields fields = {part1, part2.fields};
    const std::uint16_t h_rnti = crc_of_fields(shape, fields) ^ part2.masked_crc;
    const float match = normalised_correlation(soft, part1_code_word(shape, part1, h_rnti));
    if (match > best_part1) {
      best_part1 = match;
      best = {h_rnti, fields,
              normalised_correlation(soft, hsscch_code_word(shape, fields, h_rnti))};
    }
  }
  return best;
}

}  // namespace utralab
