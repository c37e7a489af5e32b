#include "common/phy/transport/hsscch.h"

#include <gtest/gtest.h>

#include <array>

#include "common/fec/crc.h"
#include "tests/common/phy/transport/test_link.h"
#include "tests/support/reference_data.h"

namespace utralab {
namespace {

using HsscchWord = std::array<Bit, kHsscchBits>;

constexpr HsscchAddress kSomeUe = {0xb3c5, true, 1};
constexpr HsscchMessage kSomeMessage = {Modulation::qam64, 1, 15, 62, 5, 3, true};

HsscchWord hsscch_word(const HsscchMessage& message, const HsscchAddress& address) {
  HsscchWord word{};
  encode_hsscch(message, address, word);
  return word;
}

std::span<const SoftBit, kHsscchBits> subframe_of(const std::vector<SoftBit>& soft) {
  return std::span(soft).first<kHsscchBits>();
}

std::vector<Bit> punctured_by_table(ConvolutionalRate rate, std::span<const Bit> bits, int part) {
  std::vector<Bit> coded(convolutional_coded_bits(rate, static_cast<int>(bits.size())));
  convolutional_encode(rate, bits, coded);
  for (const TableRow& row : reference_table("hsscch_type1_puncturing")) {
    if (row.integer("part") == part) coded.at(row.integer("punctured_position_from_1") - 1) = 2;
  }
  std::erase(coded, 2);
  return coded;
}

TEST(Hsscch, CodeWordFollowsTheClauses) {
  REQUIRE_REFERENCE_DATA();
  // 15 codes from code 1 in 64QAM, then size 62, process 5, version 3 and the indicator.
  std::vector<Bit> x(21 + 16);
  write_field(std::span(x).first(21), 0b000'111'1'1'111110'101'011'1);
  attach_crc(x, 16);
  std::array<Bit, 16> identity{};
  write_field(identity, kSomeUe.h_rnti);
  for (int n = 0; n < 16; ++n) x[21 + n] ^= identity[n];

  auto expected = punctured_by_table(ConvolutionalRate::third, std::span(x).first(8), 1);
  const auto mask = punctured_by_table(ConvolutionalRate::half, identity, 1);
  for (int n = 0; n < 40; ++n) expected[n] ^= mask[n];
  for (const Bit bit : punctured_by_table(ConvolutionalRate::third, std::span(x).subspan(8), 2)) {
    expected.push_back(bit);
  }
  EXPECT_TRUE(std::ranges::equal(hsscch_word(kSomeMessage, kSomeUe), expected));
}

TEST(Hsscch, EachCodeSetHasOnePart1AndNoOtherPart1IsAccepted) {
  for (const HsscchAddress address : {HsscchAddress{1, false, 1}, {1, true, 1}, {1, true, 2}}) {
    int signallable = 0;
    for (const Modulation modulation : {Modulation::qpsk, Modulation::qam16, Modulation::qam64}) {
      for (int codes = 0; codes <= 16; ++codes) {
        for (int first = 0; first <= 16; ++first) {
          const HsscchMessage message = {modulation, first, codes, 9, 1, 2, false};
          if (!can_signal(message, address)) continue;
          ++signallable;
          EXPECT_EQ(hsscch_message_of(hsscch_fields_of(message, address), address), message);
        }
      }
    }
    int accepted = 0;
    for (std::uint32_t part1 = 0; part1 < 256; ++part1) {
      accepted += hsscch_message_of({part1, 0}, address) ? 1 : 0;
    }
    EXPECT_EQ(signallable, 240);
    EXPECT_EQ(accepted, 240);
    EXPECT_FALSE(hsscch_message_of({0b11100000, 0b111101'0000000}, address)) << "an order";
  }
}

TEST(Hsscch, QamFromCode1NeedsAnOddNumberFromEightCodes) {
  for (int codes = 1; codes <= 15; ++codes) {
    const HsscchMessage message = {.modulation = Modulation::qam16, .codes = codes};
    EXPECT_EQ(can_signal(message, {1, true, 1}), codes >= 8);
    EXPECT_EQ(can_signal(message, {1, true, 2}), codes < 8);
  }
  EXPECT_THROW(hsscch_word(kSomeMessage, {1, false, 1}), std::invalid_argument);
}

TEST(Hsscch, DecodesInNoiseWithAndWithoutTheIdentity) {
  Random random(1);
  HsscchDecoder decoder;
  int found = 0;
  int found_blind = 0;
  for (int trial = 0; trial < 300; ++trial) {
    const HsscchAddress address = {static_cast<std::uint16_t>(random.next()), true, 1};
    const auto soft =
        test_link::through_noise(random, Modulation::qpsk, hsscch_word(kSomeMessage, address), 3);
    found += decoder.decode(subframe_of(soft), address) == kSomeMessage ? 1 : 0;
    if (const auto blind = decoder.decode_blind(subframe_of(soft))) {
      const bool right = blind->h_rnti == address.h_rnti &&
                         hsscch_message_of(blind->fields, address) == kSomeMessage;
      found_blind += right ? 1 : 0;
    }
  }
  EXPECT_GE(found, 297);
  EXPECT_GE(found_blind, 290);
}

TEST(Hsscch, IgnoresOtherUesNoiseAndErasures) {
  Random random(2);
  HsscchDecoder decoder;
  std::vector<SoftBit> soft = test_link::without_noise(hsscch_word(kSomeMessage, kSomeUe));
  for (int bit = 0; bit < 16; ++bit) {
    const auto other = static_cast<std::uint16_t>(kSomeUe.h_rnti ^ 1 << bit);
    EXPECT_FALSE(decoder.decode(subframe_of(soft), {other, true, 1}));
  }
  std::ranges::fill(soft, 0);
  EXPECT_FALSE(decoder.decode(subframe_of(soft), {0, false, 1}));
  EXPECT_FALSE(decoder.decode_blind(subframe_of(soft)));
  for (int trial = 0; trial < 20000; ++trial) {
    for (SoftBit& value : soft) value = static_cast<SoftBit>(30 * random.normal());
    ASSERT_FALSE(decoder.decode(subframe_of(soft), kSomeUe));
    ASSERT_FALSE(trial < 500 && decoder.decode_blind(subframe_of(soft)));
  }
}

}  // namespace
}  // namespace utralab
