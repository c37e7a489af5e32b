// Packets both ways through the two cores.
#include <gtest/gtest.h>

#include "tests/tools/linksim/links.h"

namespace utralab {
namespace {

/// Numbers its packets, and checks those that come out at the far end.
struct PacketFlow {
  PacketQueue& in;
  PacketQueue& out;
  int sent = 0;
  int received = 0;
  int received_bytes = 0;

  static std::vector<Byte> packet(int number) {
    Random random(number);
    std::vector<Byte> bytes(40 + random.next() % 1460);
    for (Byte& byte : bytes) byte = static_cast<Byte>(random.next());
    return bytes;
  }
  void pump(int waiting_packets) {
    while (in.waiting_packets() < waiting_packets) in.put(packet(sent++));
    for (; !out.front().empty(); out.pop()) {
      ASSERT_TRUE(std::ranges::equal(out.front(), packet(received++))) << received;
      received_bytes += static_cast<int>(out.front().size());
    }
  }
};

TEST(PacketLink, BothDirectionsRunFullInFadingMultipath) {
  OfflineLink link = radio_link_with(
      {"traffic=ip", "channel.model=veh-a", "channel.speed_kmh=30", "sim.ue_ppm=2"});
  link.run(samples_in(0.2));
  PacketFlow down{link.nodeb_packets()->to_air(), link.ue_packets()->from_air()};
  PacketFlow up{link.ue_packets()->to_air(), link.nodeb_packets()->from_air()};
  for (int step = 0; step < 500; ++step) {
    down.pump(20);
    up.pump(4);
    link.run(samples_in(0.002));
  }
  EXPECT_GT(down.received, 200);
  EXPECT_GT(8 * down.received_bytes, 0.95 * static_cast<double>(link.ue().latest().delivered_bits));
  EXPECT_NEAR(8 * up.received_bytes, 384e3, 24e3);
  EXPECT_EQ(link.nodeb().latest().uplink_block_errors, 0);
  EXPECT_EQ(link.ue().latest().payload_errors, 0);
}

TEST(PacketLink, AnIdleLinkStaysUpAndSendsALonePacketAtOnce) {
  OfflineLink link = radio_link_with({"traffic=ip", "channel.model=static"});
  link.run(samples_in(0.5));
  EXPECT_EQ(link.nodeb().latest().state, LinkState::up);
  EXPECT_LT(link.nodeb().latest().acks, 15);
  EXPECT_EQ(link.nodeb().latest().uplink_blocks + link.ue().latest().uplink_blocks, 0);
  const std::vector<Byte> ping(84, 7);
  link.nodeb_packets()->to_air().put(ping);
  link.ue_packets()->to_air().put(ping);
  link.run(samples_in(0.01));
  EXPECT_TRUE(std::ranges::equal(link.ue_packets()->from_air().front(), ping));
  link.run(samples_in(0.013));
  EXPECT_TRUE(std::ranges::equal(link.nodeb_packets()->from_air().front(), ping));
}

}  // namespace
}  // namespace utralab
