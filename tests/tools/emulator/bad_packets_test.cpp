// The whole FPGA, given packets that no UHD would send.
#include <gmock/gmock.h>

#include "tests/tools/emulator/bench_board.h"
#include "tools/emulator/fpga/fpga.h"

namespace utralab::emulator {
namespace {

/// A management packet that writes one register of an endpoint.
std::vector<Word> endpoint_write(Word endpoint, Word address, Word value) {
  return {ChdrHeader{PacketType::management, 7 * kWordBytes}.word(),
          1,
          0,
          (1 + endpoint) << 16 | 2 << 8,
          value << 32 | address << 16 | 6 << 8 | 1,
          3 << 8,
          0};
}

/// Mostly well formed, so that it gets past the first checks.
std::vector<Word> wild_packet(Random& random, Tick now) {
  const auto wild = [&]() -> Word {
    return random.chance(0.3) ? now + random.below(100'000) : random.next() >> random.below(64);
  };
  if (random.chance(0.05)) return endpoint_write(random.below(5), 8 + 4 * random.below(10), wild());
  std::vector<Word> packet(2 + random.below(random.chance(0.1) ? kMaxPacketWords - 1 : 6));
  std::ranges::generate(packet, wild);
  ChdrHeader header = ChdrHeader::from(random.next());
  header.bytes = static_cast<int>(packet.size()) * kWordBytes - random.below(kWordBytes);
  header.destination = static_cast<EndpointId>(random.below(6));
  if (random.chance(0.9)) header.metadata_words = 0;
  if (random.chance(0.4)) {
    constexpr std::array<Word, 6> kBases{0, 0x400, 0xC00, 0x1000, 0x1080, 0x80540};
    const Word address = kBases[random.below(kBases.size())] + 4 * random.below(24);
    header = {PacketType::control, 3 * kWordBytes, 1};
    packet = {0, static_cast<Word>(1 << 20 | random.below(9)),
              wild() << 32 | static_cast<Word>(1 + random.below(2)) << 24 | address};
  }
  packet[0] = header.word();
  return packet;
}

TEST(EmulatedFpga, SurvivesWildPacketsAndSendsOnlyWholeOnes) {
  std::int64_t malformed = 0;
  std::int64_t played = 0;
  std::int64_t received = 0;
  for (int seed = 0; seed < 20; ++seed) {
    BenchBoard bench;
    RestartSteering steering(bench.counters, std::nullopt, 1);
    Fpga fpga(bench.board(), bench, steering, bench.settings);
    for (Word endpoint = 0; endpoint < 4; ++endpoint) {
      fpga.take(endpoint_write(endpoint, 0, 1 + endpoint), 0);
    }
    Random random(seed, "packets");
    for (Tick now = 0; now < 2'000'000; now += 400) {
      fpga.take(wild_packet(random, now), bench.time_of(now));
      fpga.run_until(bench.time_of(now));
      ASSERT_FALSE(std::isnan(fpga.next_due_s() + fpga.next_samples_s(bench.time_of(now))));
      for (const std::vector<Word>& packet : std::exchange(bench.to_host, {})) {
        ASSERT_EQ(words_for_bytes(ChdrHeader::from(packet[0]).bytes), packet.size());
        ASSERT_LE(packet.size(), kMaxPacketWords);
      }
    }
    malformed += bench.counters.malformed_packets;
    played += bench.counters.tx_samples_on_air;
    received += bench.counters.rx_samples;
  }
  EXPECT_GT(malformed, 1000);
  EXPECT_GT(played, 1000) << "the packets must reach the chains";
  EXPECT_GT(received, 1000);
}

}  // namespace
}  // namespace utralab::emulator
