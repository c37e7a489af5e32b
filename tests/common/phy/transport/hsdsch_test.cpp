#include <gtest/gtest.h>

#include <fstream>

#include "common/fec/crc.h"
#include "tests/common/phy/transport/literal_hsdsch.h"
#include "tests/common/phy/transport/test_link.h"
#include "tests/support/reference_data.h"

namespace utralab {
namespace {

using enum Modulation;

std::vector<Bit> bits_of_file(const std::string& name) {
  std::ifstream file(reference_path("signals/" + name));
  std::vector<Bit> bits;
  for (char digit = 0; file >> digit;) bits.push_back(digit == '1');
  return bits;
}

struct ChainCase {
  HsdschFormat format;
  int n_ir;
};

std::ostream& operator<<(std::ostream& out, const ChainCase& c) {
  return out << modulation_name(c.format.modulation) << ", " << c.format.codes << " codes, "
             << c.format.block_bits << " bits, X_rv " << c.format.redundancy_version << ", N_IR "
             << c.n_ir;
}

/// Each modulation and redundancy version: at the edges, and in random formats.
std::vector<ChainCase> chain_cases() {
  Random random(2);
  std::vector<ChainCase> cases;
  for (const Modulation modulation : {qpsk, qam16, qam64}) {
    for (int x_rv = 0; x_rv < kRedundancyVersions; ++x_rv) {
      const auto add = [&](int codes, int block_bits, int n_ir) {
        cases.push_back({{modulation, 1, codes, block_bits, x_rv}, n_ir});
      };
      const int code_bits = kHspdschSymbols * bits_per_symbol(modulation);
      add(15, kMaxBlockBits, 43200);
      add(15, kMinBlockBits, 9600);
      add(1, 5, 9600);                                 // Filler up to 40 bits.
      add(1, code_bits - 28, 9600);                    // No room for parity.
      add(2, 900, CodeBlocks(900).stream_bits() + 2);  // The least soft buffer.
      for (int extra = -2; extra <= 2; ++extra) {      // From puncturing to repetition.
        add(2, code_bits, 2 * code_bits + extra);
      }
      for (int n = 0; n < 8; ++n) {
        const int codes = 1 + random.below(kMaxHspdschCodes);
        const int block_bits = 1 + random.below(std::min(codes * code_bits, kMaxBlockBits));
        const int stream_bits = CodeBlocks(block_bits).stream_bits();
        add(codes, block_bits, stream_bits + 2 + random.below(3 * stream_bits));
      }
    }
  }
  return cases;
}

TEST(Hsdsch, MatchesAVendorsVectorInBothDirections) {
  REQUIRE_REFERENCE_DATA();
  const HsdschFormat format = {qam16, 1, 11, 19904, 0};
  const std::vector<Bit> block = bits_of_file("hsdsch-block.bits");
  const std::vector<Bit> expected = bits_of_file("hsdsch-coded.bits");
  test_link::HarqLink link;
  std::vector<Bit> coded(format.channel_bits());
  link.encoder.encode(format, 28800, block, coded);
  EXPECT_EQ(coded, expected);

  std::vector<Bit> decoded(block.size());
  ASSERT_TRUE(
      link.decoder.decode(format, 28800, test_link::without_noise(expected), link.buffer, decoded));
  EXPECT_EQ(decoded, block);
  EXPECT_EQ(link.decoder.crc(), crc_parity(block, 24));
}

TEST(Hsdsch, EncoderMatchesTheLiteralChain) {
  REQUIRE_REFERENCE_DATA();
  Random random(3);
  HsdschEncoder encoder;
  for (const ChainCase& c : chain_cases()) {
    const std::vector<Bit> block = test_link::random_bits(random, c.format.block_bits);
    const std::vector<Bit> coded = literal::coded_bits(block);
    std::vector<Bit> expected;
    for (const literal::Tagged& bit :
         literal::channel_bits(c.format, c.n_ir, static_cast<int>(coded.size()))) {
      expected.push_back(coded[bit.coded_index] ^ (bit.inverted ? 1 : 0));
    }
    std::vector<Bit> sent(c.format.channel_bits(), 2);
    encoder.encode(c.format, c.n_ir, block, sent);
    ASSERT_TRUE(sent == expected) << c;
  }
}

TEST(Hsdsch, SoftBitsReturnToWhereTheLiteralChainTookThem) {
  REQUIRE_REFERENCE_DATA();
  Random random(4);
  const HsdschInterleaver interleaver;
  for (const ChainCase& c : chain_cases()) {
    const HsdschLayout layout(c.format, c.n_ir);
    const int stream_bits = layout.code_blocks.stream_bits();
    std::vector<SoftBit> soft;
    std::vector<int> expected(3 * stream_bits);
    for (const literal::Tagged& bit : literal::channel_bits(c.format, c.n_ir, 3 * stream_bits)) {
      soft.push_back(static_cast<SoftBit>(random.below(201) - 100));
      expected[bit.coded_index] += bit.inverted ? -soft.back() : soft.back();
    }

    std::vector<SoftBit> selected(soft.size());
    interleaver.deinterleave(layout, soft, selected);
    std::vector<int> serial(expected.size());
    for (int s = 0; s < 3; ++s) {
      const HsdschLayout::Stream& stream = layout.streams[s];
      std::vector<SoftBit> sums(stream.first_stage.output_bits());
      stream.second_stage.accumulate(std::span(selected).subspan(stream.selected_offset), sums,
                                     stream.selected_stride);
      std::vector<SoftBit> restored(stream_bits, 1);
      const int part = layout.code_blocks.coded_bits();
      for (int first = 0; first < stream_bits; first += part) {
        stream.first_stage.depuncture(sums, std::span(restored).subspan(first, part), first);
      }
      for (int n = 0; n < stream_bits; ++n) serial[3 * n + s] = restored[n];
    }
    ASSERT_TRUE(serial == expected) << c;
  }
}

TEST(Hsdsch, DecodesEachVersionAloneAtALowRateAndTheLargestBlock) {
  test_link::HarqLink link;
  for (const Modulation modulation : {qpsk, qam16, qam64}) {
    for (int x_rv = 0; x_rv < kRedundancyVersions; ++x_rv) {
      link.start_block(701);
      EXPECT_TRUE(link.transmit({modulation, 1, 2, 701, x_rv}, 9600, 12)) << x_rv;
    }
  }
  link.start_block(kMaxBlockBits);
  EXPECT_TRUE(link.transmit({qam64, 1, 15, kMaxBlockBits, 0}, 43200, 30));
}

TEST(Hsdsch, CombinesRetransmissionsOfAnotherModulation) {
  const HsdschFormat first = {qam16, 1, 4, 5480, 0};
  const HsdschFormat second = {qpsk, 1, 7, 5480, 1};
  test_link::HarqLink link;
  link.start_block(5480);
  EXPECT_FALSE(link.transmit(second, 19200, 3));
  link.start_block(5480);
  EXPECT_FALSE(link.transmit(first, 19200, 6));
  EXPECT_TRUE(link.transmit(second, 19200, 3));
}

TEST(Hsdsch, ANewSizeStartsAfreshWithoutClear) {
  test_link::HarqLink link;
  link.start_block(1000);
  ASSERT_TRUE(link.transmit({qpsk, 1, 2, 1000, 0}, 9600, 30));
  link.block = test_link::random_bits(link.random, 1018);
  EXPECT_TRUE(link.transmit({qpsk, 1, 2, 1018, 0}, 9600, 5));
}

TEST(Hsdsch, SumsSaturateAndDoNotWrap) {
  const HsdschFormat format = {qam16, 1, 1, 365, 6};
  test_link::HarqLink link;
  link.start_block(format.block_bits);
  std::vector<Bit> coded(format.channel_bits());
  link.encoder.encode(format, 9600, link.block, coded);
  std::vector<SoftBit> soft(coded.size());
  for (std::size_t n = 0; n < coded.size(); ++n) soft[n] = coded[n] != 0 ? -32768 : 32767;
  std::vector<Bit> decoded(format.block_bits);
  for (int transmission = 0; transmission < 4; ++transmission) {
    EXPECT_TRUE(link.decoder.decode(format, 9600, soft, link.buffer, decoded));
    EXPECT_EQ(decoded, link.block);
  }
}

// No turbo decoding could get past such parity, so these blocks pass by their systematic bits
// alone.
TEST(Hsdsch, TakesSureSystematicBitsOnlyIfTheCrcHolds) {
  const HsdschFormat format = {qpsk, 1, 15, 6000, 0};
  const HsdschLayout layout(format, 28800);
  test_link::HarqLink link;
  link.start_block(format.block_bits);
  std::vector<Bit> coded(format.channel_bits());
  link.encoder.encode(format, 28800, link.block, coded);
  std::vector<Bit> is_parity(coded.size(), 1);
  std::fill_n(is_parity.begin(), layout.code_blocks.stream_bits(), Bit{0});
  std::vector<Bit> sends_parity(coded.size());
  HsdschInterleaver().interleave(layout, is_parity, sends_parity);

  std::vector<SoftBit> soft = test_link::without_noise(coded);
  std::vector<SoftBit> bad_parity = soft;
  for (std::size_t n = 0; n < soft.size(); ++n) {
    if (sends_parity[n] != 0) bad_parity[n] = link.random.chance(0.5) ? 1000 : -1000;
  }
  std::vector<Bit> decoded(format.block_bits);
  EXPECT_TRUE(link.decoder.decode(format, 28800, bad_parity, link.buffer, decoded));
  EXPECT_EQ(decoded, link.block);

  // Sure but wrong bits still go to the turbo decoder.
  for (std::size_t n = 0; n < soft.size(); n += 101) soft[n] = static_cast<SoftBit>(-soft[n]);
  link.buffer.clear();
  decoded.assign(decoded.size(), 2);
  EXPECT_TRUE(link.decoder.decode(format, 28800, soft, link.buffer, decoded));
  EXPECT_EQ(decoded, link.block);
}

TEST(Hsdsch, ErasedOrConstantInputFails) {
  const HsdschFormat format = {qpsk, 1, 5, 3202, 0};
  test_link::HarqLink link;
  std::vector<Bit> decoded(format.block_bits);
  for (const int value : {0, 50}) {
    const std::vector<SoftBit> soft(format.channel_bits(), static_cast<SoftBit>(value));
    EXPECT_FALSE(link.decoder.decode(format, 9600, soft, link.buffer, decoded));
  }
}

TEST(Hsdsch, RefusesWhatDoesNotFit) {
  const HsdschFormat format = {qam64, 1, 15, kMaxBlockBits, 0};
  test_link::HarqLink link;
  std::vector<Bit> block(kMaxBlockBits);
  std::vector<Bit> coded(kMaxChannelBits);
  const std::vector<SoftBit> soft(kMaxChannelBits, 9);
  EXPECT_FALSE(is_codable(format, 32400));
  EXPECT_THROW(link.encoder.encode(format, 32400, block, coded), std::invalid_argument);
  EXPECT_THROW(link.encoder.encode(format, 43200, block, block), std::invalid_argument);
  EXPECT_FALSE(link.decoder.decode(format, 32400, soft, link.buffer, block));
  SoftBuffer small(9600);
  EXPECT_THROW(link.decoder.decode(format, 43200, soft, small, block), std::invalid_argument);
}

}  // namespace
}  // namespace utralab
