#include "common/phy/transport/hsscch.h"

#include <gtest/gtest.h>

#include <array>

#include "common/fec/crc.h"
#include "common/phy/transport/hsdsch_layout.h"
#include "tests/common/phy/transport/test_link.h"
#include "tests/support/reference_data.h"

namespace utralab {
namespace {

using HsscchWord = std::array<Bit, kHsscchBits>;

constexpr HsscchAddress kSomeUe = {0xb3c5, true, 1};
constexpr HsscchMessage kSomeMessage = {Modulation::qam64, 1, 15, 62, 5, 3, true};
constexpr HsscchAddress kMimoUe = {0xb3c5, true, 1, true};
constexpr HsscchMessage kOneBlock = {Modulation::qam64, 1, 15, 62, 13, 2, false, 1};
constexpr HsscchMessage kTwoBlocks = {
    Modulation::qam64, 3, 5, 41, 9, 1, false, 2, HsscchSecondary{Modulation::qam16, 7, 3}};

HsscchWord hsscch_word(const HsscchMessage& message, const HsscchAddress& address) {
  HsscchWord word{};
  encode_hsscch(message, address, word);
  return word;
}

std::span<const SoftBit, kHsscchBits> subframe_of(const std::vector<SoftBit>& soft) {
  return std::span(soft).first<kHsscchBits>();
}

std::vector<Bit> punctured_as_type3(std::span<const Bit> bits) {
  std::vector<Bit> coded(3 * (bits.size() + 8));
  convolutional_encode(ConvolutionalRate::third, bits, coded);
  for (const TableRow& row : reference_table("hsscch_type3_puncturing")) {
    if (row.integer("coded_bits") != std::ssize(coded)) continue;
    coded.at(row.integer("punctured_position_from_1") - 1) = 2;
  }
  std::erase(coded, 2);
  return coded;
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

TEST(HsscchType3, CodeWordsFollowTheClauses) {
  REQUIRE_REFERENCE_DATA();
  const auto expect_word = [](const HsscchMessage& message, int bits, std::uint32_t fields) {
    std::vector<Bit> x(bits + 16);
    write_field(std::span(x).first(bits), fields);
    attach_crc(x, 16);
    std::array<Bit, 16> identity{};
    write_field(identity, kMimoUe.h_rnti);
    for (int n = 0; n < 16; ++n) x[bits + n] ^= identity[n];
    auto expected = punctured_as_type3(std::span(x).first(12));
    const auto mask = punctured_by_table(ConvolutionalRate::half, identity, 1);
    for (int n = 0; n < 40; ++n) expected[n] ^= mask[n];
    for (const Bit bit : punctured_as_type3(std::span(x).subspan(12))) expected.push_back(bit);
    EXPECT_TRUE(std::ranges::equal(hsscch_word(message, kMimoUe), expected)) << bits;
  };
  // Code group and offset, modulation, precoder, sizes, process, versions.
  expect_word(kOneBlock, 24, 0b000'1111'101'01'111110'1101'10);
  expect_word(kTwoBlocks, 32, 0b100'0010'001'10'101001'000111'1001'01'11);
}

TEST(HsscchType3, ModulationsAreThoseOfTable14) {
  using enum Modulation;
  const auto last_code_bit_and_field = [](Modulation primary, std::optional<Modulation> secondary) {
    HsscchMessage message = {.modulation = primary, .codes = 15};
    if (secondary) message.secondary = HsscchSecondary{*secondary};
    return hsscch_fields_of(message, kMimoUe).part1 >> 2 & 15;
  };
  EXPECT_EQ(last_code_bit_and_field(qam16, qam16), 0b1'111U);
  EXPECT_EQ(last_code_bit_and_field(qam16, qpsk), 0b1'110U);
  EXPECT_EQ(last_code_bit_and_field(qam64, qpsk), 0b0'101U);
  EXPECT_EQ(last_code_bit_and_field(qam64, {}), 0b1'101U);
  EXPECT_EQ(last_code_bit_and_field(qam16, {}), 0b1'100U);
  EXPECT_EQ(last_code_bit_and_field(qpsk, qpsk), 0b1'011U);
  EXPECT_EQ(last_code_bit_and_field(qam64, qam64), 0b1'010U);
  EXPECT_EQ(last_code_bit_and_field(qam64, qam16), 0b1'001U);
  EXPECT_EQ(last_code_bit_and_field(qpsk, {}), 0b1'000U);
  EXPECT_THROW(last_code_bit_and_field(qpsk, qam16), std::invalid_argument);
}

TEST(HsscchType3, EachPart1HasOneMeaning) {
  // 120 code sets and 4 precoders. With 64QAM, two of the nine rows share each set's HS-SCCHs.
  for (const auto& [address, messages] : {std::pair{HsscchAddress{1, false, 1, true}, 5 * 480},
                                          {{1, true, 1, true}, 8 * 480},
                                          {{1, true, 2, true}, 8 * 480}}) {
    int accepted = 0;
    for (std::uint32_t part1 = 0; part1 < 4096; ++part1) {
      const std::optional<HsscchMessage> message = hsscch_message_of({part1, 0}, address);
      if (!message) continue;
      ++accepted;
      EXPECT_EQ(message->blocks(), blocks_in_mimo_part1(part1));
    }
    EXPECT_EQ(accepted, messages);
  }
  EXPECT_FALSE(can_signal(kTwoBlocks, kSomeUe));
  EXPECT_EQ(kTwoBlocks.block(1).harq_process, 1);
}

TEST(HsscchType3, VersionsAreThoseOfTables13AAnd13B) {
  const auto versions = [](Modulation modulation, int block_bits) {
    std::string text;
    for (int version = 0; version < kMimoRedundancyVersions; ++version) {
      const RedundancyVersion srb = redundancy_version_of(
          modulation, redundancy_version_from_mimo({modulation, 1, 1, block_bits}, version));
      text += std::to_string(srb.systematic_first ? 1 : 0) + std::to_string(srb.pattern) +
              std::to_string(srb.constellation) + " ";
    }
    return text;
  };
  // N_sys is the block with 24 CRC and 4 tail bits.
  EXPECT_EQ(versions(Modulation::qam16, 931), "100 111 102 103 ");
  EXPECT_EQ(versions(Modulation::qam16, 932), "100 011 000 102 ");
  EXPECT_EQ(versions(Modulation::qam64, 1412), "100 011 000 102 ");
  EXPECT_EQ(versions(Modulation::qpsk, 451), "100 110 120 130 ");
  EXPECT_EQ(versions(Modulation::qpsk, 452), "100 010 030 120 ");
}

TEST(HsscchType3, DecodesInNoiseAndIgnoresNoiseAlone) {
  Random random(3);
  HsscchDecoder decoder;
  for (const HsscchMessage& message : {kOneBlock, kTwoBlocks}) {
    int found = 0;
    for (int trial = 0; trial < 300; ++trial) {
      const auto soft =
          test_link::through_noise(random, Modulation::qpsk, hsscch_word(message, kMimoUe), 4);
      found += decoder.decode(subframe_of(soft), kMimoUe) == message ? 1 : 0;
      EXPECT_FALSE(decoder.decode(subframe_of(soft), kSomeUe));
    }
    EXPECT_GE(found, 297);
  }
  std::vector<SoftBit> soft(kHsscchBits);
  for (int trial = 0; trial < 5000; ++trial) {
    for (SoftBit& value : soft) value = static_cast<SoftBit>(30 * random.normal());
    ASSERT_FALSE(decoder.decode(subframe_of(soft), kMimoUe));
  }
}

}  // namespace
}  // namespace utralab
