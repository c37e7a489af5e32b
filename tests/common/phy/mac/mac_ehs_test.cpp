#include "common/phy/mac/mac_ehs.h"

#include <gmock/gmock.h>

#include "common/base/random.h"
#include "common/phy/mac/reordering.h"
#include "tests/common/phy/mac/recording_sink.h"

namespace utralab {
namespace {

using Bytes = std::vector<Byte>;

Bytes random_bytes(Random& random, int count) {
  Bytes bytes(count);
  for (Byte& byte : bytes) byte = static_cast<Byte>(random.next());
  return bytes;
}

/// Segments `sdus` into full blocks of random sizes.
std::vector<std::vector<Bit>> segmented(Random& random, const std::vector<Bytes>& sdus) {
  std::vector<std::vector<Bit>> blocks;
  int offset = 0;
  for (std::size_t next = 0; next < sdus.size();) {
    std::vector<Bit> block(kMinBlockBits + random.below(random.chance(0.9) ? 2000 : 40000));
    MacEhsBuilder builder(static_cast<int>(blocks.size()), static_cast<int>(block.size()));
    for (; next < sdus.size(); ++next, offset = 0) {
      offset += builder.add({1, sdus[next]}, offset);
      if (offset < std::ssize(sdus[next])) break;
    }
    builder.write(block);
    blocks.push_back(block);
  }
  return blocks;
}

TEST(MacEhs, HeaderHasTheStandardLayout) {
  const Bytes first = {0x11, 0x22, 0x33};
  const Bytes second = {0xab};
  MacEhsBuilder builder(64 + 0b101001, 137);
  EXPECT_EQ(builder.add({5, first}, 1), 2);
  EXPECT_EQ(builder.add({6, second}), 1);
  std::vector<Bit> block(137, 1);
  builder.write(block);
  std::string text;
  for (const Bit bit : block) text += static_cast<char>('0' + bit);
  const std::string expected = std::string("0101") + "00000000010" + "101001" + "01" + "0" +  //
                               "0110" + "00000000001" + "1" +                                 //
                               "00100010" + "00110011" + "10101011";
  EXPECT_EQ(text, expected + std::string(137 - expected.size(), '0'));

  Bytes storage(kMaxPduBytes);
  const MacEhsPdu pdu = parse_mac_ehs(pack_bytes(block, storage)).value_or(MacEhsPdu{});
  EXPECT_EQ(pdu.tsn, 0b101001);
  EXPECT_TRUE(pdu.continues_sdu);
  EXPECT_FALSE(pdu.ends_unfinished);
  ASSERT_EQ(pdu.count, 2);
  EXPECT_EQ(pdu.entries[1].logical_channel, 6);
  EXPECT_TRUE(std::ranges::equal(pdu.entries[1].bytes, second));
}

TEST(MacEhs, BuilderStopsAtTheSduLimitAndRefusesMisuse) {
  const Bytes one(1);
  MacEhsBuilder builder(0, kMaxBlockBits);
  std::vector<Bit> block(kMaxBlockBits);
  EXPECT_THROW(builder.write(block), std::invalid_argument);
  EXPECT_THROW(builder.add({1, Bytes(kMaxSduBytes + 1)}), std::invalid_argument);
  for (int n = 0; n < kMaxSdusPerPdu; ++n) EXPECT_EQ(builder.add({1, one}), 1);
  EXPECT_EQ(builder.add({1, one}), 0);
}

TEST(MacEhs, ParserStaysInsideAnyInput) {
  Random random(1);
  int parsed = 0;
  for (int trial = 0; trial < 20000; ++trial) {
    const Bytes bytes = random_bytes(random, random.below(trial % 2 == 0 ? 8 : 1500));
    const std::optional<MacEhsPdu> pdu = parse_mac_ehs(bytes);
    if (!pdu) continue;
    ++parsed;
    const std::span<const Byte> last = pdu->sdus().back().bytes;
    ASSERT_EQ(pdu->entries[0].bytes.data(), bytes.data() + mac_ehs_header_bytes(pdu->count));
    ASSERT_LE(last.data() + last.size(), bytes.data() + bytes.size());
  }
  EXPECT_GT(parsed, 1000);
  EXPECT_FALSE(parse_mac_ehs(Bytes(kMaxPduBytes, 2))) << "a header with no end";
}

TEST(MacEhs, SegmentsAreJoinedAndALostPduCostsOnlyItsOwnSdus) {
  Random random(2);
  std::vector<Bytes> sdus(300);
  for (Bytes& sdu : sdus) sdu = random_bytes(random, 8 + random.below(kMaxSduBytes - 7));
  const auto blocks = segmented(random, sdus);
  const auto received_without = [&](int lost) {
    RecordingSink sink;
    ReorderingEntity entity;
    for (Subframe now; now.index < std::ssize(blocks); ++now) {
      if (now.index != lost) entity.receive(blocks[now.index], now, sink);
    }
    return sink.sdus;
  };
  EXPECT_TRUE(received_without(-1) == sdus);

  Bytes storage(kMaxPduBytes);
  for (int lost = 1; lost < 30; ++lost) {
    const std::vector<Bytes> received = received_without(lost);
    const int touched =
        parse_mac_ehs(pack_bytes(blocks[lost], storage)).value_or(MacEhsPdu{}).count;
    std::vector<Bytes> expected = sdus;
    const auto gap = std::ranges::mismatch(expected, received).in1;
    ASSERT_GE(expected.end() - gap, touched);
    expected.erase(gap, gap + touched);
    EXPECT_TRUE(received == expected) << lost;
  }
}

TEST(MacEhs, ReassemblerDropsAnSduThatGrowsTooLong) {
  const Bytes segment(1000);
  RecordingSink sink;
  MacEhsReassembler reassembler;
  for (int n = 0; n < 4; ++n) reassembler.receive({n, n > 0, n < 3, 1, {{{1, segment}}}}, sink);
  EXPECT_THAT(sink.sdus, testing::IsEmpty());
}

}  // namespace
}  // namespace utralab
