#include "common/phy/mac/test_payload.h"

#include <gtest/gtest.h>

#include "common/base/random.h"
#include "common/phy/mac/mac_ehs_receiver.h"
#include "tests/common/phy/mac/recording_sink.h"

namespace utralab {
namespace {

TEST(TestPayload, FillsEveryWholeByteOfAnySize) {
  TestPayloadSource source(7);
  MacEhsReceiver receiver(7);
  std::int64_t sent_bytes = 0;
  Subframe now;
  for (int bits = kMaxBlockBits; bits >= kMinBlockBits; bits -= bits > 200 ? 61 : 1, ++now) {
    std::vector<Bit> block(bits);
    const int bytes = source.fill(static_cast<int>(now.index), block);
    const std::int64_t sdus_before = receiver.counts().good_sdus;
    receiver.receive(block, now);
    const auto sdus = static_cast<int>(receiver.counts().good_sdus - sdus_before);
    ASSERT_EQ(bytes + mac_ehs_header_bytes(sdus), bits / 8);
    sent_bytes += bytes;
  }
  EXPECT_EQ(receiver.counts().good_bytes, sent_bytes);
  EXPECT_EQ(receiver.counts().lost_sdus, 0);
  EXPECT_EQ(receiver.payload_errors(), 0);
}

TEST(TestPayload, AnyWrongBitOrSeedIsAnError) {
  std::vector<Bit> block(320);
  TestPayloadSource(7).fill(0, block);
  const auto errors_with_seed = [&](std::uint64_t seed) {
    MacEhsReceiver receiver(seed);
    receiver.receive(block, {});
    return receiver.payload_errors();
  };
  EXPECT_EQ(errors_with_seed(7), 0);
  EXPECT_EQ(errors_with_seed(8), 1);
  for (int bit = 0; bit < std::ssize(block); ++bit) {
    if (bit >= 15 && bit < 23) continue;  // The TSN and SI are not payload.
    block[bit] ^= 1;
    EXPECT_GE(errors_with_seed(7), 1) << bit;
    block[bit] ^= 1;
  }
}

TEST(TestPayload, TellsLossRepetitionAndDisorderApart) {
  TestPayloadSource source(1);
  RecordingSink sent;
  ReorderingEntity entity;
  std::vector<Bit> block(kMinBlockBits);
  for (int tsn = 0; tsn < 10; ++tsn) {
    source.fill(tsn, block);
    entity.receive(block, {}, sent);
  }
  TestPayloadChecker checker(1);
  for (const int number : {2, 3, 3, 7, 5, 5, 2}) checker.deliver({4, sent.sdus[number]});
  checker.reset();
  checker.deliver({4, sent.sdus[0]});
  EXPECT_EQ(checker.counts().good_sdus, 4);
  EXPECT_EQ(checker.counts().lost_sdus, 3);
  EXPECT_EQ(checker.counts().repeated_sdus, 3);
  EXPECT_EQ(checker.counts().out_of_order_sdus, 1);
  EXPECT_EQ(checker.counts().wrong_sdus, 0);
}

// Eight processes and four transmissions, with lost ACKs and outages of every length.
TEST(TestPayload, HarqWithOutagesLosesButNeverMisdelivers) {
  struct Process {
    std::vector<Bit> block = std::vector<Bit>(kMinBlockBits);
    int transmissions_left = 0;
  };
  Random random(1);
  TestPayloadSource source(1);
  MacEhsReceiver receiver(1);
  std::array<Process, 8> processes;
  int sent = 0;
  Subframe outage_end;
  for (Subframe now; now.index < 200000; ++now) {
    Process& process = processes[now.index % 8];
    if (process.transmissions_left == 0) {
      source.fill(sent++, process.block);
      process.transmissions_left = 4;
    }
    --process.transmissions_left;
    if (random.chance(0.001)) outage_end = now + random.below(300);
    if (now >= outage_end && random.chance(0.8)) {
      receiver.receive(process.block, now);
      if (random.chance(0.95)) process.transmissions_left = 0;
    }
    receiver.tick(now);
  }
  EXPECT_EQ(receiver.payload_errors(), 0);
  EXPECT_GT(receiver.counts().lost_sdus, 0);
  EXPECT_GT(receiver.counts().good_sdus, 0.9 * sent);
}

}  // namespace
}  // namespace utralab
