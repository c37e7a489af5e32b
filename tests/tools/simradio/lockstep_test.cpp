#include <csignal>
#include <future>
#include <thread>

#include "common/base/air_time.h"
#include "common/base/random.h"
#include "tests/tools/simradio/test_radio.h"
#include "tools/simradio/air/transmit_ring.h"

namespace utralab {
namespace {

const std::string kLockstepPair = std::string("sim.clock=lockstep,sim.nodes=2,") + kClearChannel;

/// Sends back what it hears, a third of a millisecond later, so one wrong sample spreads to all
/// ends. Returns a hash of what it heard.
std::uint64_t run_repeater(const std::string& arguments, int tx_channels, int start_delay_ms) {
  constexpr int kLeadSamples = 2560;
  constexpr int kBlocks = 1200;  // More than a ring holds.
  std::this_thread::sleep_for(std::chrono::milliseconds(start_delay_ms));
  TestRadio radio("sim.clock=lockstep,sim.nodes=3,sim.ue_ppm=7," + arguments, tx_channels, 2);
  Random stalls(start_delay_ms);
  const uhd::time_spec_t start = radio.in(0.05);
  radio.start_receiving(start);
  radio.send(Samples(kLeadSamples, 0.1F), start);
  std::uint64_t hash = 0;
  for (int block = 0; block < kBlocks; ++block) {
    Samples samples = radio.receive(kBlockSamples);
    EXPECT_EQ(samples.size(), kBlockSamples);
    EXPECT_NEAR((radio.metadata.time_spec - start).get_real_secs() * kSampleRateHz,
                block * kBlockSamples, 0.5);
    for (Complex& sample : samples) {
      hash = hash * 31 + std::bit_cast<std::uint64_t>(sample);
      sample *= 0.2F;
    }
    if (stalls.chance(0.01)) std::this_thread::sleep_for(std::chrono::milliseconds(2));
    radio.send(samples, start + duration_of(kLeadSamples + block * kBlockSamples),
               block + 1 == kBlocks);
  }
  EXPECT_EQ(radio.next_message().event_code, uhd::async_metadata_t::EVENT_CODE_BURST_ACK);
  return hash;
}

std::array<std::uint64_t, 3> run_three_repeaters(const std::string& second_ue,
                                                 std::array<int, 3> delays_ms) {
  auto nodeb = std::async(std::launch::async, run_repeater, "role=nodeb", 4, delays_ms[0]);
  auto ue = std::async(std::launch::async, run_repeater, "role=ue", 1, delays_ms[1]);
  const std::uint64_t last = run_repeater(second_ue, 1, delays_ms[2]);
  return {nodeb.get(), ue.get(), last};
}

TEST(Lockstep, TheSeedsFixEverySampleWhateverTheOrder) {
  const auto first = run_three_repeaters("seed=2", {0, 40, 80});
  EXPECT_EQ(run_three_repeaters("seed=2", {81, 41, 1}), first);
  // The first UE's samples change too, although the other's reach it only through the Node B.
  EXPECT_NE(run_three_repeaters("seed=3", {0, 0, 0})[1], first[1]);
  EXPECT_FALSE(std::filesystem::exists(private_air_file()));
}

TEST(Lockstep, TimeStandsStillUntilAllNodesStream) {
  TestRadio ue(kLockstepPair, 0, 1);
  const uhd::time_spec_t start = ue.in(0);
  ue.start_receiving(start);
  EXPECT_TRUE(ue.receive(100, 0.03).empty());
  TestRadio nodeb(kLockstepPair + ",role=nodeb", 1, 0);
  EXPECT_TRUE(ue.receive(100, 0.03).empty());
  EXPECT_EQ(ue.metadata.error_code, uhd::rx_metadata_t::ERROR_CODE_TIMEOUT);
  EXPECT_EQ(ue.in(0), start);
  nodeb.send(Samples(10), nodeb.in(1));
  EXPECT_EQ(ue.receive(100).size(), 100);
  EXPECT_EQ(ue.metadata.time_spec.to_ticks(kSampleRateHz), start.to_ticks(kSampleRateHz));
}

TEST(Lockstep, AReceiverWaitsForTheBurstAndRunsOnAfterIt) {
  TestRadio ue(kLockstepPair, 0, 1);
  TestRadio nodeb(kLockstepPair + ",role=nodeb", 1, 0);
  ue.start_receiving(ue.in(0));
  const uhd::time_spec_t start = nodeb.in(0.02);
  nodeb.send(Samples(5000, 0.5F), start);
  const Samples before = ue.receive(1000000, 0.03);
  EXPECT_LT(before.size(), 0.03 * kSampleRateHz + 5000);
  EXPECT_GE(count_loud(before, 0.5F), 5000 - 1024 - kLinkLookAheadSamples);
  nodeb.send(Samples(3000, 0.5F), start + 1.0, true);  // Within a burst the time is ignored.
  const Samples after = ue.receive(100000);
  EXPECT_EQ(after.size(), 100000);
  EXPECT_NEAR(count_loud(before, 0.5F) + count_loud(after, 0.5F), 8000, 1);
}

TEST(Lockstep, BurstsKeepTheirSpacingAndOutliveTheirSender) {
  TestRadio ue(kLockstepPair, 0, 1);
  ue.start_receiving(ue.in(0));
  ue.receive(1, 0);
  {
    const TestRadio nodeb(kLockstepPair + ",role=nodeb", 1, 0);
    const uhd::time_spec_t start = nodeb.in(0.02);
    nodeb.send(Samples(100, 0.5F), start, true);
    nodeb.send(Samples(100, 0.5F), start + duration_of(50), true);  // It would overlap.
    nodeb.send(Samples(100, 0.5F), start + duration_of(12345), true);
    EXPECT_EQ(nodeb.next_message().event_code, uhd::async_metadata_t::EVENT_CODE_BURST_ACK);
    EXPECT_EQ(nodeb.next_message().event_code, uhd::async_metadata_t::EVENT_CODE_TIME_ERROR);
  }
  const TestRadio newcomer(kLockstepPair + ",seed=5", 0, 0);
  const Samples heard = ue.receive(300000);
  const auto is_loud = [](Complex sample) { return std::abs(sample) > 0.25; };
  const auto first = std::find_if(heard.begin(), heard.end(), is_loud);
  ASSERT_NEAR(count_loud(heard, 0.5F), 200, 2);
  EXPECT_EQ(std::find_if(first + 200, heard.end(), is_loud) - first, 12345);
}

TEST(Lockstep, ASenderBlocksRatherThanOverwrite) {
  TestRadio ue(kLockstepPair, 0, 1);
  TestRadio nodeb(kLockstepPair + ",role=nodeb", 1, 0);
  ue.start_receiving(ue.in(0));
  const uhd::time_spec_t start = nodeb.in(0.02);
  const Samples plenty(TransmitRing::kSamples + 100000, 0.5F);
  EXPECT_EQ(nodeb.send(plenty, start, false, 0.03), TransmitRing::kSamples);
  auto sender = std::async(std::launch::async, [&] { return nodeb.send(plenty, start, true); });
  EXPECT_NEAR(count_loud(ue.receive(2500000), 0.5F), 2 * TransmitRing::kSamples + 100000, 1);
  EXPECT_EQ(sender.get(), plenty.size());
}

TEST(Lockstep, AKilledPeerIsSilenceAndCanRejoin) {
  REQUIRE_STOCK_PROGRAMS();
  TestRadio ue(kLockstepPair, 0, 1);
  ue.start_receiving(ue.in(0));
  const auto listen_until_loud_samples = [&](int wanted) {
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(60);
    while (std::chrono::steady_clock::now() < deadline) {
      const Samples heard = ue.receive(10000);
      if (heard.size() == 10000 && count_loud(heard, 0.3F) == wanted) return true;
    }
    return false;
  };
  for (int run = 0; run < 2; ++run) {
    StockProgram peer("tx_waveforms", kLockstepPair + ",role=nodeb",
                      {"--rate=7.68e6", "--freq=2140e6", "--wave-type=SINE", "--wave-freq=1e5"});
    ASSERT_TRUE(listen_until_loud_samples(10000)) << peer.output();
    peer.finish(SIGKILL);
    ASSERT_TRUE(listen_until_loud_samples(0));
    EXPECT_EQ(ue.receive(TransmitRing::kSamples).size(), TransmitRing::kSamples);
  }
}

TEST(Lockstep, ThePulseComesWithoutWaiting) {
  const TestRadio radio("sim.clock=lockstep", 1, 1);
  radio.usrp->set_time_next_pps(100.0);
  EXPECT_NEAR(radio.in(0).get_real_secs(), 100.005, 0.005);
}

}  // namespace
}  // namespace utralab
