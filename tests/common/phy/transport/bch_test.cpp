#include "common/phy/transport/bch.h"

#include <gtest/gtest.h>

#include "common/base/air_time.h"
#include "common/fec/crc.h"
#include "common/phy/transport/system_information.h"
#include "tests/common/phy/transport/test_link.h"
#include "tests/support/reference_data.h"

namespace utralab {
namespace {

using BchBits = std::array<Bit, kBchBlockBits>;

TEST(Bch, CodeWordFollowsTheClauses) {
  REQUIRE_REFERENCE_DATA();
  Random random(1);
  std::vector<Bit> with_crc = test_link::random_bits(random, kBchBlockBits + 16);
  attach_crc(with_crc, 16);
  std::array<Bit, kBchCodedBits> coded{};
  convolutional_encode(ConvolutionalRate::half, with_crc, coded);
  std::vector<Bit> expected;
  for (int frame = 0; frame < 2; ++frame) {
    for (const TableRow& column : reference_table("second_interleaver_columns")) {
      for (int row = 0; row < 9; ++row) {
        expected.push_back(coded[2 * (30 * row + column.integer("p2")) + frame]);
      }
    }
  }
  std::array<Bit, kBchCodedBits> sent{};
  encode_bch(std::span(with_crc).first<kBchBlockBits>(), sent);
  EXPECT_TRUE(std::ranges::equal(sent, expected));
}

TEST(Bch, CarriesTheSfnThroughNoise) {
  Random random(2);
  BchDecoder decoder;
  for (int sfn = 0; sfn < kSfnPeriodFrames; sfn += 46) {
    BchBits block{};
    write_bch_block(sfn, block);
    std::array<Bit, kBchCodedBits> sent{};
    encode_bch(block, sent);
    const auto soft = test_link::through_noise(random, Modulation::qpsk, sent, 5);
    BchBits decoded{};
    ASSERT_TRUE(decoder.decode(std::span(soft).first<kBchCodedBits>(), decoded));
    EXPECT_EQ(decoded, block);
    EXPECT_EQ(sfn_of_bch_block(decoded), sfn);
  }
}

TEST(Bch, RefusesErasuresAConstantAndNoise) {
  Random random(3);
  BchDecoder decoder;
  BchBits decoded{};
  std::array<SoftBit, kBchCodedBits> soft{};
  EXPECT_FALSE(decoder.decode(soft, decoded));
  soft.fill(20);
  EXPECT_FALSE(decoder.decode(soft, decoded));
  for (SoftBit& value : soft) value = static_cast<SoftBit>(30 * random.normal());
  EXPECT_FALSE(decoder.decode(soft, decoded));
}

// Wireshark 4.0 reads these as the MIB of PLMN 001-01, SIB 7 and noSegment.
TEST(SystemInformation, KeepsTheEncodingThatWiresharkDissects) {
  const auto hex_of = [](int sfn) {
    BchBits block{};
    write_bch_block(sfn, block);
    std::string hex;
    for (int bit = 0; bit + 4 <= kBchBlockBits; bit += 4) {
      hex += "0123456789abcdef"[read_field(std::span(block).subspan(bit, 4))];
    }
    return hex.substr(0, hex.find_last_not_of('0') + 1);
  };
  EXPECT_EQ(hex_of(16), "010e002c000040203028");
  EXPECT_EQ(hex_of(18), "012e0710014");
  EXPECT_EQ(hex_of(20), "014");
}

}  // namespace
}  // namespace utralab
