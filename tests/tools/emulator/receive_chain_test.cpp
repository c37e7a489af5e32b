// What radio_rx_core.v and chdr_stream_output.v do, tick by tick.
#include "tools/emulator/fpga/receive_chain.h"

#include <gmock/gmock.h>

#include "tests/tools/emulator/bench_board.h"

namespace utralab::emulator {
namespace {

class EmulatedReceiver : public testing::Test {
 protected:
  static constexpr int kSamples = 512;
  static constexpr Tick kPacket = 16 * kSamples;
  static constexpr Word kPacketBytes = 16 + 4 * kSamples;
  static constexpr Word kHostPackets = 20;

  EmulatedReceiver() {
    chain.ddc().write(128 * 8, 16, false);
    chain.set_packet_samples(kSamples);
    chain.output().write(0x10, 1000);
    chain.output().write(0x08, 1);
    host_has_read(0);
    bench.to_host.clear();
  }

  void host_has_read(Word packets) {
    chain.output().take_status(std::array<Word, 5>{
        0, kHostPackets * kPacketBytes << 24, packets << 24 | 0xFFFFFF, packets * kPacketBytes});
  }
  void run_until(Tick tick, bool all = false) {
    while (chain.step(tick, all)) {
    }
  }
  ChdrHeader last_header() const { return ChdrHeader::from(bench.to_host.back()[0]); }

  BenchBoard bench;
  ReceiveChain chain{bench.board(), bench, 0};
};

TEST_F(EmulatedReceiver, StartsAtAnyTickAndSendsEachPacketWhenItIsComplete) {
  chain.enqueue({.time = 1007, .ticks = 16 * (kSamples + 5)}, 0);
  run_until(1007 + kPacket - 1);
  EXPECT_TRUE(bench.to_host.empty());
  EXPECT_EQ(bench.clock.tick_at(chain.next_due_s(0) + 1e-12), 1007 + kPacket + 1);
  run_until(1007 + 3 * kPacket);
  ASSERT_EQ(bench.to_host.size(), 2);
  EXPECT_EQ(bench.to_host[0][1], 1007);
  EXPECT_EQ(bench.to_host[1][1], 1007 + kPacket);
  EXPECT_EQ(last_header().bytes, 16 + 4 * 5);
  EXPECT_TRUE(last_header().ends_burst);
}

TEST_F(EmulatedReceiver, ALateCommandGivesAReportAndNoSamples) {
  chain.enqueue({.time = 999, .ticks = {}}, 1000);
  run_until(9 * kPacket);
  EXPECT_TRUE(bench.to_host.empty());
  ASSERT_EQ(chain.reports().waiting.size(), 1);
  EXPECT_EQ(chain.reports().waiting[0].code, RadioReport::kLateCommand);
}

TEST_F(EmulatedReceiver, OverflowsWhenTheHostHasNoRoomAndThenStaysStopped) {
  chain.enqueue({.time = 100, .ticks = {}}, 0);
  run_until(60 * kPacket);
  EXPECT_EQ(bench.to_host.size(), kHostPackets);
  ASSERT_EQ(chain.reports().waiting.size(), 1);
  EXPECT_EQ(chain.reports().waiting[0].code, RadioReport::kOverflow);

  host_has_read(kHostPackets);
  run_until(90 * kPacket);
  EXPECT_EQ(bench.to_host.size(), kHostPackets + 9) << "16 KiB, and the packet that was cut off";
  EXPECT_TRUE(last_header().ends_burst);
  EXPECT_EQ(last_header().sequence + 1, bench.to_host.size());
}

TEST_F(EmulatedReceiver, AHungRadioIsSilentUntilItIsStoppedAndStarted) {
  chain.enqueue({.time = 100, .ticks = {}}, 0);
  run_until(200);
  chain.hang(0);
  chain.enqueue({.time = 2 * kPacket, .ticks = {}}, 300);
  run_until(5 * kPacket);
  EXPECT_TRUE(bench.to_host.empty());
  chain.stop(5 * kPacket);
  chain.enqueue({.time = 6 * kPacket, .ticks = {}}, 5 * kPacket);
  run_until(7 * kPacket);
  ASSERT_EQ(bench.to_host.size(), 1);
  EXPECT_EQ(bench.to_host[0][1], 6 * kPacket);
}

TEST(DatagramQueue, KeepsOrderAcrossItsEndAndRefusesWhatDoesNotFit) {
  DatagramQueue queue(64);
  std::deque<std::vector<Word>> model;
  Random random(1, "queue");
  int refused = 0;
  for (int step = 0; step < 10'000; ++step) {
    if (model.empty() || random.chance(0.55)) {
      const std::vector<Word> packet(1 + random.below(20), random.next());
      const bool taken = queue.push(packet, step);
      ASSERT_TRUE(taken || model.size() > 1 || model.front().size() + packet.size() > 18);
      taken ? model.push_back(packet) : void(++refused);
    } else {
      ASSERT_THAT(model.front(), testing::ElementsAreArray(queue.front().packet));
      queue.pop();
      model.pop_front();
    }
    ASSERT_EQ(queue.empty(), model.empty());
  }
  EXPECT_GT(refused, 100);
}

}  // namespace
}  // namespace utralab::emulator
