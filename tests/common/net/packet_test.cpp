#include <gtest/gtest.h>

#include <algorithm>

#include "common/base/random.h"
#include "common/net/ip_bridge.h"
#include "common/net/packet_framing.h"

namespace utralab {
namespace {

using Packets = std::vector<std::vector<Byte>>;

/// Sends random packets in blocks of random size, and loses each block with this chance.
std::pair<Packets, Packets> send_and_receive(double loss) {
  Random random(5);
  PacketQueue in(64, 1 << 20);
  PacketQueue out(64, 1 << 20);
  PacketSegmenter segmenter(in);
  PacketReassembler reassembler(out);
  Packets sent;
  Packets received;
  for (int number = 0; number < 2000 || in.waiting_packets() > 0; ++number) {
    while (number < 2000 && in.waiting_packets() < 30) {
      const int most_bytes = random.chance(0.5) ? 60 : kMaxPacketBytes;
      std::vector<Byte>& packet = sent.emplace_back(1 + random.next() % most_bytes);
      for (Byte& byte : packet) byte = static_cast<Byte>(random.next());
      in.put(packet);
    }
    std::vector<Bit> block(kMinBlockBits + random.next() % (random.chance(0.1) ? 40000 : 4000));
    EXPECT_GT(segmenter.fill(number, block), 0);
    if (!random.chance(loss)) reassembler.receive(number, block);
    for (; !out.front().empty(); out.pop())
      received.emplace_back(out.front().begin(), out.front().end());
  }
  return {sent, received};
}

TEST(PacketFraming, EveryPacketArrivesWholeAndInOrder) {
  const auto [sent, received] = send_and_receive(0);
  EXPECT_GT(sent.size(), 1000U);
  EXPECT_TRUE(received == sent);
}

TEST(PacketFraming, ALostBlockCostsPacketsAndNeverJoinsTwo) {
  const auto [sent, received] = send_and_receive(0.1);
  EXPECT_LT(received.size(), sent.size());
  EXPECT_GT(received.size(), sent.size() * 7 / 10);
  auto place = sent.begin();
  for (const std::vector<Byte>& packet : received) {
    place = std::find(place, sent.end(), packet);
    ASSERT_NE(place++, sent.end());
  }
}

TEST(PacketFraming, ABlockOfTheWaitingSizeEmptiesTheQueue) {
  PacketQueue queue(8, 1 << 20);
  PacketSegmenter segmenter(queue);
  EXPECT_EQ(segmenter.waiting_bits(), 0);
  for (const int size : {700, 52, 1500}) queue.put(std::vector<Byte>(size));
  std::vector<Bit> block(800);
  segmenter.fill(0, block);
  block.resize(segmenter.waiting_bits() - 8);
  segmenter.fill(1, block);
  EXPECT_EQ(segmenter.waiting_bits(), 8 * (1 + mac_ehs_header_bytes(1)));
}

TEST(PacketQueue, DropsWhatIsTooLongOrFindsNoRoom) {
  PacketQueue queue(3, 2000);
  for (const int size : {kMaxPacketBytes + 1, 0, 1500, 600, 400, 50, 10}) {
    queue.put(std::vector<Byte>(size));
  }
  EXPECT_EQ(queue.waiting_bytes(), 1950);
  EXPECT_EQ(queue.dropped_packets(), 4);
}

TEST(RoutePacket, GoesByTheIpv4Destination) {
  constexpr std::uint32_t kOwn = 0x0A4D0001;
  std::vector<Byte> packet{0x45, 0, 0, 20, 0, 0, 0, 0, 64, 1, 0, 0, 10, 77, 0, 1, 10, 77, 0, 4};
  EXPECT_EQ(route_packet(packet, kOwn, 3), 2);
  EXPECT_EQ(route_packet(packet, kOwn, 2), std::nullopt);
  EXPECT_EQ(route_packet(packet, kOwn + 3, 4), std::nullopt);
  EXPECT_EQ(route_packet(std::span(packet).first(19), kOwn, 3), std::nullopt);
  packet[0] = 0x60;
  EXPECT_EQ(route_packet(packet, kOwn, 3), std::nullopt);
  EXPECT_EQ(route_packet(packet, kOwn, 1), 0);
}

}  // namespace
}  // namespace utralab
