// What axi_rate_change.v, radio_tx_core.v and chdr_stream_input.v do, tick by tick.
#include "tools/emulator/fpga/transmit_chain.h"

#include <gmock/gmock.h>

#include "tests/tools/emulator/bench_board.h"

namespace utralab::emulator {
namespace {

using testing::ElementsAre;

class EmulatedTransmitter : public testing::Test {
 protected:
  static constexpr int kSamples = 1024;
  static constexpr Tick kPacket = 16 * kSamples;
  static constexpr Tick kStart = 100'003;

  explicit EmulatedTransmitter(const std::string& faults = "") : bench(faults) {
    chain.duc().write(129 * 8, 16, false);
    constexpr Word kStatusPeriodBytes = 32768;
    const ChdrHeader header{PacketType::stream_command, 3 * kWordBytes, 2};
    chain.take(std::array<Word, 3>{header.word(), Word{0xFFFFFF} << 24 | 7, kStatusPeriodBytes}, 0);
    run_until(1);
    bench.to_host.clear();
  }

  void arrives(Tick arrival, std::optional<Tick> time, bool ends_burst = false) {
    run_until(arrival - 1);
    ChdrHeader header{time ? PacketType::timed_data : PacketType::untimed_data, 0, 2, sequence++,
                      ends_burst};
    header.bytes = header.payload_word() * kWordBytes + 4 * kSamples;
    std::vector<Word> packet(words_for_bytes(header.bytes));
    packet[0] = header.word();
    packet[1] = time.value_or(0);
    chain.take(packet, bench.time_of(arrival));
  }

  void run_until(Tick tick) {
    chain.run_until(bench.time_of(tick));
    for (auto& waiting = chain.reports().waiting; !waiting.empty(); waiting.pop_front()) {
      reports[waiting.front().code].push_back(static_cast<Tick>(waiting.front().time));
    }
  }

  std::vector<Tick> starts() const {
    std::vector<Tick> ticks(bench.played.size());
    std::ranges::transform(bench.played, ticks.begin(), &PlayedPacket::first);
    return ticks;
  }

  BenchBoard bench;
  TransmitChain chain{bench.board(), bench, 0};
  std::uint16_t sequence = 0;
  std::map<std::uint32_t, std::vector<Tick>> reports;
};

TEST_F(EmulatedTransmitter, ABurstStartsAtItsTickAndIsAcknowledgedAtItsEnd) {
  arrives(10, kStart);
  arrives(20, kStart + kPacket, true);
  run_until(kStart + 2 * kPacket - 1);
  EXPECT_THAT(starts(), ElementsAre(kStart, kStart + kPacket));
  EXPECT_TRUE(reports.empty());
  run_until(kStart + 9 * kPacket);
  EXPECT_THAT(reports[RadioReport::kBurstAck], ElementsAre(kStart + 2 * kPacket));
  EXPECT_EQ(reports.size(), 1);
}

TEST_F(EmulatedTransmitter, OnlyABurstsFirstTimestampCounts) {
  arrives(10, kStart);
  arrives(20, kStart + 5 * kPacket, true);
  arrives(30, kStart + 9 * kPacket);
  run_until(kStart + 9 * kPacket);
  EXPECT_THAT(starts(), ElementsAre(kStart, kStart + kPacket, kStart + 9 * kPacket));
  EXPECT_EQ(bench.counters.tx_samples_misplaced, kSamples);
}

TEST_F(EmulatedTransmitter, AfterAnUnderflowEveryPacketIsLateUntilTheBurstEnds) {
  arrives(10, kStart);
  const Tick resumed = kStart + 3 * kPacket;
  for (int i = 0; i < 20; ++i) arrives(resumed + i * kPacket, resumed + (i + 7) * kPacket, i == 19);
  run_until(resumed + 30 * kPacket);
  EXPECT_THAT(starts(), ElementsAre(kStart));
  EXPECT_THAT(reports[RadioReport::kUnderflow], ElementsAre(kStart + kPacket));
  EXPECT_EQ(bench.counters.late_packets, 20);
  EXPECT_EQ(reports[RadioReport::kLatePacket].front(), resumed) << "the radio's present time";
  EXPECT_GT(reports[RadioReport::kLatePacket].size(), 15 * 20 - 32) << "16 for each, if they fit";
  EXPECT_FALSE(reports.contains(RadioReport::kBurstAck));

  arrives(resumed + 31 * kPacket, resumed + 32 * kPacket);
  run_until(resumed + 32 * kPacket);
  EXPECT_THAT(starts(), ElementsAre(kStart, resumed + 32 * kPacket));
}

TEST_F(EmulatedTransmitter, DroppingTakesAsLongAsPlayingSoANewBurstCanBeLateBehindIt) {
  for (int i = 0; i < 10; ++i) arrives(kStart, i * kPacket, i == 9);
  arrives(kStart, kStart + 9 * kPacket, true);
  arrives(kStart, kStart + 12 * kPacket, true);
  run_until(kStart + 20 * kPacket);
  EXPECT_EQ(bench.counters.late_packets, 11);
  EXPECT_THAT(starts(), ElementsAre(kStart + 12 * kPacket));
}

TEST_F(EmulatedTransmitter, AnUntimedPacketFollowsAnUnderflowAtOnceAndSoDoAllLaterOnes) {
  arrives(10, kStart);
  arrives(kStart + 2 * kPacket, std::nullopt);
  arrives(kStart + 5 * kPacket, kStart + 9 * kPacket);
  run_until(kStart + 5 * kPacket);
  EXPECT_THAT(starts(), ElementsAre(kStart, kStart + 2 * kPacket, kStart + 5 * kPacket));
}

TEST_F(EmulatedTransmitter, ALostPacketGivesASequenceErrorAndLeavesTheRestEarly) {
  arrives(10, kStart);
  chain.lose_next_packet();
  for (int i = 1; i < 4; ++i) arrives(20, kStart + i * kPacket);
  run_until(kStart + 2 * kPacket);
  EXPECT_THAT(starts(), ElementsAre(kStart, kStart + kPacket, kStart + 2 * kPacket));
  EXPECT_EQ(bench.counters.tx_samples_misplaced, 2 * kSamples);
  ASSERT_EQ(bench.to_host.size(), 1);
  EXPECT_EQ(bit_field(bench.to_host[0][1], 16, 4), 2) << "STRS_SEQERR";
  EXPECT_TRUE(reports.empty());
}

TEST_F(EmulatedTransmitter, TheHostGetsItsRoomBackOnlyAsPacketsArePlayed) {
  for (int i = 0; i < 16; ++i) arrives(10, kStart + i * kPacket);
  run_until(kStart + 8 * kPacket - 1);
  EXPECT_TRUE(bench.to_host.empty());
  run_until(kStart + 8 * kPacket);
  ASSERT_EQ(bench.to_host.size(), 1);
  EXPECT_EQ(ChdrHeader::from(bench.to_host[0][0]).destination, 7);
  EXPECT_EQ(bench.to_host[0][3], 8 * (16 + 4 * kSamples));
}

TEST_F(EmulatedTransmitter, APacketThatWaitsIsLateIfTheTimeIsSetPastIt) {
  constexpr Tick kFarAhead = 100'000'000;
  arrives(10, kFarAhead, true);
  run_until(kStart);
  bench.clock.set_time(kFarAhead + 5, kStart);
  run_until(kStart + 2 * kPacket);
  EXPECT_EQ(bench.counters.late_packets, 1);
  EXPECT_TRUE(starts().empty());
}

TEST_F(EmulatedTransmitter, AHungRadioPlaysNothingUntilTheBurstEnds) {
  chain.hang(0);
  arrives(10, kStart);
  arrives(20, kStart + kPacket, true);
  arrives(30, kStart + 4 * kPacket);
  run_until(kStart + 4 * kPacket);
  EXPECT_THAT(starts(), ElementsAre(kStart + 4 * kPacket));
}

class FaultyEmulatedTransmitter : public EmulatedTransmitter {
 protected:
  FaultyEmulatedTransmitter() : EmulatedTransmitter("lost-ack@0+0.01 underflow@0.02") {}
};

TEST_F(FaultyEmulatedTransmitter, LosesAnAcknowledgementAndRunsDry) {
  constexpr auto kFault = static_cast<Tick>(0.02 * kBenchClockHz);
  arrives(10, kStart, true);
  for (int i = -2; i < 1; ++i) arrives(20, kFault + i * kPacket + 10);
  run_until(2 * kFault);
  EXPECT_THAT(starts(), ElementsAre(kStart, kFault - 2 * kPacket + 10));
  EXPECT_FALSE(reports.contains(RadioReport::kBurstAck));
  EXPECT_THAT(reports[RadioReport::kUnderflow], ElementsAre(kFault - kPacket + 10));
}

}  // namespace
}  // namespace utralab::emulator
