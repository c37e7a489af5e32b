#include "tools/channel/fading/timeline.h"

#include <gtest/gtest.h>

#include <thread>

#include "tests/support/refusal.h"
#include "tools/channel/channel_steering.h"
#include "tools/channel/propagation.h"

namespace utralab {
namespace {

TEST(Timeline, JoinsItsPointsAndHoldsOutsideThem) {
  const auto timeline = Timeline::parse("key", " 1:10  3:30 4:0", 0, 100);
  EXPECT_DOUBLE_EQ(timeline->at(-1), 10);
  EXPECT_DOUBLE_EQ(timeline->at(2.5), 25);
  EXPECT_DOUBLE_EQ(timeline->at(9), 0);
  EXPECT_DOUBLE_EQ(timeline->integral(2), 10 + 15);
  EXPECT_DOUBLE_EQ(timeline->integral(9), 10 + 40 + 15);
}

TEST(Timeline, RefusesBadText) {
  for (const char* text : {"", "3", "2:1 1:1", "1:1 1:2", "0:101", "-1:3", "0:nan", "0:3,1:4"}) {
    EXPECT_REFUSAL(Timeline::parse("the.key", text, 0, 100), "the.key") << text;
  }
}

TEST(Timeline, SteeringLeavesThePastAndReplacesThePlan) {
  const auto timeline = Timeline::parse("key", "0:0 10:100", 0, 100);
  EXPECT_DOUBLE_EQ(timeline->integral(2), 20);
  timeline->steer(77, 5);
  const double start_s = timeline->steer(0, 1);  // Before the first change has begun.
  EXPECT_NEAR(start_s, 2, 0.02);
  EXPECT_DOUBLE_EQ(timeline->integral(2), 20);
  EXPECT_NEAR(timeline->at(start_s + 0.5), 5 * start_s, 1e-9);
  EXPECT_NEAR(timeline->integral(20), 5 * start_s * start_s + 5 * start_s, 1e-9);
}

/// What a constant input becomes, which is the sum of the gains, in blocks of 1 ms.
class GainProbe {
 public:
  static constexpr int kSamples = 7680;

  explicit GainProbe(const ChannelSettings& settings)
      : channel_(settings, Direction::downlink, 4, 1, kDefaultDownlinkHz) {
    for (int i = 0; i < 4 * kSamples; ++i) sent_[i % 4].set(i / 4, 0.5F);
    channel_.push(sent_.view());
    next();  // The echoes begin.
  }

  ConstSignal next() {
    channel_.push(sent_.view());
    channel_.pull(received_.view());
    return received_[0];
  }

  /// The largest change from one sample to the next.
  float largest_step(int blocks) {
    float largest = 0;
    for (int block = 0; block < blocks; ++block) {
      Complex previous = received_[0][kSamples - 1];
      const ConstSignal samples = next();
      for (int i = 0; i < kSamples; previous = samples[i++]) {
        largest = std::max(largest, power_of(samples[i] - previous));
      }
    }
    return std::sqrt(largest);
  }

 private:
  Propagation channel_;
  SignalBuffer sent_{4, kSamples};
  SignalBuffer received_{1, kSamples};
};

TEST(Timeline, FadingFollowsTheDistanceTravelled) {
  for (const char* model : {"veh-a", "scm-urban15"}) {
    // Both have gone 30 km/h times 2 s.
    const auto steady = make_fading_model({.model = model, .speed_kmh = 30}, {});
    const auto rising = make_fading_model(
        ChannelSettings::parse({{"channel.model", model}, {"channel.speed_timeline", "0:0 1:120"}}),
        {});
    std::array<Complex, 6> expected;
    std::array<Complex, 6> gains;
    steady->gains_at(2, expected);
    rising->gains_at(1, gains);
    for (int path = 0; path < 6; ++path) EXPECT_LT(std::abs(gains[path] - expected[path]), 1e-4);
  }
}

TEST(Timeline, BearingTurnsTheBeam) {
  for (const auto& [key, value] :
       {std::pair{"channel.model", "scm-case4"}, std::pair{"channel.correlation", "subarray"}}) {
    const auto fading = make_fading_model(
        ChannelSettings::parse(
            {{key, value}, {"channel.speed_kmh", "0"}, {"channel.bearing_timeline", "0:0 2:60"}}),
        {.tx_antennas = 4});
    std::array<Complex, 16> before;
    std::array<Complex, 16> after;
    fading->gains_at(0, before);
    fading->gains_at(1, after);
    EXPECT_NEAR(std::arg(after[1] / after[0] * before[0] / before[1]), kPi / 2, 0.1) << value;
  }
}

TEST(Timeline, NoiseFollowsTheGeometry) {
  const ReceiverNoise noise(ChannelSettings::parse({{"channel.geometry_timeline", "0:0 10:20"}}),
                            Direction::downlink, {});
  SignalBuffer samples(1, 50'000);
  noise.fill(5 * 7'680'000, samples.view());
  double power = 0;
  for (int i = 0; i < samples.size(); ++i)
    power += double{power_of(samples[0][i])} / samples.size();
  EXPECT_NEAR(db_from_power(2 * kFullPowerRms * kFullPowerRms / power), 10, 0.1);
}

TEST(ChannelSteering, ChangesFromAnotherThreadMakeNoJump) {
  for (const char* model : {"ped-a", "scm-urban15"}) {
    ChannelSettings settings{.model = model, .speed_kmh = 3, .geometry_db = 200};
    ChannelSteering steering(settings);
    GainProbe probe(settings);
    const float slow = probe.largest_step(30);
    float fast = 0;
    {
      const std::jthread control([&] {
        for (int n = 0; n <= 300; ++n) {
          steering.set("channel.speed_kmh", std::to_string(n), 0.01);
          steering.set("channel.bearing_deg", std::to_string(n % 50), 0.01);
        }
      });
      fast = probe.largest_step(30);
    }
    fast = std::max(fast, probe.largest_step(60));
    // At 300 km/h a ray turns 0.0005 rad in a sample, and the gain's magnitude stays below 4.
    EXPECT_LT(fast, 0.002) << model;
    EXPECT_GT(fast, 30 * slow) << model;
  }
}

TEST(ChannelSteering, RefusesOtherKeysAndBadValues) {
  ChannelSettings settings;
  ChannelSteering steering(settings);
  EXPECT_REFUSAL(steering.set("channel.model", "flat"), "channel.speed_kmh");
  EXPECT_REFUSAL(steering.set("channel.speed_kmh", "501"), "0 to 500");
  EXPECT_REFUSAL(steering.set("channel.geometry_db", "3", 0), "a change takes");
  steering.set("channel.geometry_db", "3");
  EXPECT_EQ(settings.geometry_timeline->at(1), 3);
}

}  // namespace
}  // namespace utralab
