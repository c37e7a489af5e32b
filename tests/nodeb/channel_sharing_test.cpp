#include "nodeb/channel_sharing.h"

#include <gtest/gtest.h>

namespace utralab {
namespace {

constexpr int kSlotsPerSecond = 1500;

/// While it has data, it offers the same rate in every TTI.
class SteadyChannel final : public SharedChannel {
 public:
  explicit SteadyChannel(int tti_slots) : tti_slots_(tti_slots) {}

  void reset() override {}
  void take_hsdpcch_bit(Symbol /*symbol*/, CombinedBit /*bit*/) override {}
  void add(DownlinkGrid& /*grid*/) override {}
  std::optional<ChannelRequest> request(Slot /*now*/) override {
    if (!has_data) return std::nullopt;
    return ChannelRequest{{.bits = 1000 * tti_slots_}, 15};
  }
  std::optional<ChannelUsage> send(Slot now, const Allocation& /*allocation*/) override {
    last_served = now;
    return ChannelUsage{.end_code = 16, .slots = tti_slots_, .new_bits = 1000 * tti_slots_};
  }

  bool has_data = false;
  Slot last_served;

 private:
  int tti_slots_;
};

/// One UE has the cell alone for 10 s. After a pause both have data. Returns how long the first
/// then waits for its turn.
double seconds_of_waiting(int tti_slots, int pause_slots, bool radio_lost_the_pause = false) {
  ChannelSharing sharing({.power = {}, .ues = 2, .scheduler = SchedulerKind::proportional_fair});
  SteadyChannel first(tti_slots);
  SteadyChannel second(tti_slots);
  const std::array<SharedChannel*, 2> channels{&first, &second};
  Slot now;
  const auto run = [&](int slots) {
    for (const Slot end = now + slots; now < end; ++now) sharing.schedule(now, channels);
  };
  first.has_data = true;
  run(10 * kSlotsPerSecond);
  first.has_data = false;
  if (radio_lost_the_pause) {
    now = now + pause_slots;
  } else {
    run(pause_slots);
  }
  first.has_data = second.has_data = true;
  const Slot start = now;
  while (first.last_served < start) run(1);
  return static_cast<double>(first.last_served - start) / kSlotsPerSecond;
}

// The means are exp(-pause) exp(-t) and 1 - exp(-t), which meet at t = ln(1 + exp(-pause)).
TEST(ProportionalFair, AveragesOverASecondWithAnyTti) {
  for (const int tti_slots : {1, 3, 5, 15}) {
    EXPECT_NEAR(seconds_of_waiting(tti_slots, 0), std::log(2), 0.02) << tti_slots;
  }
}

TEST(ProportionalFair, ForgetsWhileNothingIsSent) {
  for (const bool lost : {false, true}) {
    EXPECT_NEAR(seconds_of_waiting(3, kSlotsPerSecond, lost), std::log(1 + std::exp(-1)), 0.01);
  }
  EXPECT_LT(seconds_of_waiting(3, 3600 * kSlotsPerSecond, true), 0.005);
}

}  // namespace
}  // namespace utralab
