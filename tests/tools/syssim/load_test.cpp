#include <gtest/gtest.h>

#include "tests/tools/syssim/systems.h"
#include "tools/syssim/load/admission.h"
#include "tools/syssim/load/user_traffic.h"
#include "tools/syssim/load/voice_load.h"
#include "tools/syssim/network/placed_user.h"

namespace utralab {
namespace {

struct ServedCall {
  int bits;
  Tti first;
  Tti last;
};

/// Over a link that delivers all that waits, in the same TTI.
std::vector<ServedCall> serve_at_once(const TrafficPlan& plan, int users, Tti ttis) {
  UserTraffic traffic(plan, users, 0.002, 0, 1);
  std::vector<ServedCall> calls;
  for (Tti now = 0; now < ttis; ++now) {
    while (const std::optional<int> user = traffic.next_arrival(now)) {
      const int bits = traffic.queued_bits(*user);
      traffic.take(*user, bits);
      if (const auto call = traffic.settle(*user, bits, true, now)) {
        calls.push_back({call->delivered_bits, call->arrival, now});
      }
    }
  }
  return calls;
}

TEST(UserTraffic, CallsHaveTheSizesAndPaceOfTable37) {
  const std::vector<ServedCall> calls = serve_at_once({}, 200, 1'500'000);
  const auto count = static_cast<double>(calls.size());
  double bytes = 0;
  double gaps = 0;
  double seconds = 0;
  double large = 0;
  for (const ServedCall& call : calls) {
    ASSERT_GE(call.bits, 8 * 4500);
    ASSERT_LE(call.bits, 16'000'000);
    bytes += call.bits / 8.0;
    gaps += std::ceil(call.bits / 12000.0) - 1;
    seconds += 0.002 * static_cast<double>(call.last - call.first);
    large += call.bits > 8 * 45'000 ? 1 : 0;
  }
  EXPECT_NEAR(bytes / count, 25'000, 1000);
  EXPECT_NEAR(large / count, std::pow(10, -1.1), 0.003);
  EXPECT_NEAR(seconds / gaps, 0.006, 1e-4);
  EXPECT_NEAR((200 * 3000 - seconds) / count, 5, 0.06);
}

TEST(UserTraffic, SlowStartDoublesInEachRoundTrip) {
  const std::vector<ServedCall> calls = serve_at_once({.model = TrafficModel::web_tcp}, 20, 50'000);
  ASSERT_GT(calls.size(), 200U);
  for (const ServedCall& call : calls) {
    const double packets = std::ceil(call.bits / 12000.0);
    // A round is the TTI that sends it and 100 ms.
    EXPECT_EQ(call.last - call.first, 51 * std::floor(std::log2(packets))) << packets;
  }
}

TEST(UserTraffic, ACallEndsThoughSomeOfItIsLost) {
  UserTraffic traffic({.most_call_bytes = 4500}, 1, 0.002, 0, 1);
  while (traffic.next_arrival(1'000'000)) {
  }
  ASSERT_EQ(traffic.queued_bits(0), 36'000);
  traffic.take(0, 36'000);
  EXPECT_FALSE(traffic.settle(0, 6000, false, 1'000'000));
  EXPECT_EQ(traffic.settle(0, 30'000, true, 1'000'001).value().delivered_bits, 30'000);
  EXPECT_FALSE(traffic.call_under_way(0));
}

TEST(Admission, CallsWaitInOrderForTheirSectorsChannels) {
  Admission admission(1, 2, 4);
  for (const int user : {2, 1, 1, 0}) admission.request(user, 0);
  admission.request(3, 1);
  EXPECT_TRUE(admission.is_connected(2) && admission.is_connected(3));
  EXPECT_FALSE(admission.is_connected(0) || admission.is_connected(1));
  EXPECT_EQ(admission.release(2, 0), 1);
  EXPECT_EQ(admission.release(1, 0), 0);
  EXPECT_EQ(admission.release(0, 0), std::nullopt);
  admission.request(2, 0);
  EXPECT_TRUE(admission.is_connected(2));
}

TEST(VoiceLoad, TakesThePowerThatItsGeometriesNeed) {
  const SystemConfig config = system_of({"system.voice_erlangs=10"});
  double interference = 0;
  const std::vector<PlacedUser> users = place_users(config);
  for (const PlacedUser& user : users) interference += (1 / user.mean.geometry() + 0.02) / 0.98;
  VoiceLoad voice(config, 0);
  double power = 0;
  for (Tti now = 0; now < 30'000; now += 100) {
    voice.advance(now);
    for (int sector = 0; sector < kSectors; ++sector) power += voice.power(sector) / 300 / kSectors;
  }
  const double expected =
      10 * 0.55 * power_from_db(-14.5) * interference / static_cast<double>(users.size());
  EXPECT_NEAR(power / expected, 1, 0.12);
  EXPECT_EQ(voice.blocked_calls(), 0);
}

TEST(VoiceLoad, TakesCodesOnceTheRestOfTheTreeIsFull) {
  const auto mean_codes = [](const std::string& erlangs, int codes, int spreading_factor) {
    const VoiceLoad voice(
        system_of({"system.voice_erlangs=" + erlangs, "system.voice_ec_ior_db=-30"}), 0);
    double sum = 0;
    for (int sector = 0; sector < kSectors; ++sector) {
      sum += voice.codes_left(sector, codes, spreading_factor);
    }
    return sum / kSectors;
  };
  EXPECT_EQ(mean_codes("15", 20, 32), 20);
  // A part of a code is of no use, which loses nearly half of one.
  EXPECT_NEAR(mean_codes("80", 20, 32), 30 - 80 / 4.0 - 0.375, 0.2);
  EXPECT_NEAR(mean_codes("40", 15, 16), 15 - 40 / 8.0 - 0.44, 0.2);
}

}  // namespace
}  // namespace utralab
