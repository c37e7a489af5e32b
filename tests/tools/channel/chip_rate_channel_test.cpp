#include "tools/channel/chip_rate_channel.h"

#include <gmock/gmock.h>

#include "common/base/random.h"
#include "common/base/units.h"
#include "tools/channel/fading/delay_profile.h"

namespace utralab {
namespace {

TEST(RaySplitting, SharesPowerAsInThePapersExample) {
  const double chip_ns = 1e9 / kChipRateHz;
  const std::vector<ProfilePath> paths{{2.25 * chip_ns, 0}, {781, 0}};  // The latter is 3 chips.
  const std::vector<ProfilePath> taps = split_to_chips(paths);
  ASSERT_EQ(taps.size(), 2U);
  EXPECT_NEAR(taps[0].delay_ns, 2 * chip_ns, 1e-9);
  EXPECT_NEAR(power_from_db(taps[0].power_db), 0.75, 1e-9);
  EXPECT_NEAR(power_from_db(taps[1].power_db), 1.25, 1e-9);
}

TEST(ChipRateChannel, AppliesTheGainsThatItTellsWhateverTheBlockSize) {
  const auto settings = ChannelSettings::parse(
      {{"channel.model", "veh-a"}, {"channel.speed_kmh", "120"}, {"channel.geometry_db", "200"}});
  ChipRateChannel channel(settings, 4, 2);
  ASSERT_THAT(channel.delays_chips(), testing::ElementsAre(0, 1, 2, 3, 4, 5, 6, 7, 9, 10));
  SignalBuffer sent(4, 3000);
  SignalBuffer received(2, sent.size());
  Random random(1);
  for (int i = 0; i < 4 * sent.size(); ++i) sent[i % 4].set(i / 4, random.complex_normal());
  int done = 0;
  for (const int count : {3, 1, 700, 8, 2288}) {
    channel.apply(sent.view().slice(done, count), received.view().slice(done, count));
    done += count;
  }
  std::vector<Complex> gains(channel.delays_chips().size() * 8);
  for (int chip = 0; chip < done; ++chip) {
    channel.gains_at(chip, gains);
    std::array<Complex, 2> expected{};
    for (std::size_t i = 0; i < gains.size(); ++i) {
      const int source = chip - channel.delays_chips()[i / 8];
      if (source >= 0) expected[i / 4 % 2] += gains[i] * sent[static_cast<int>(i % 4)][source];
    }
    for (const int rx : {0, 1}) ASSERT_LT(std::abs(received[rx][chip] - expected[rx]), 0.01);
  }
}

TEST(ChipRateChannel, ChainsAddPhasesUnlessCalibrated) {
  for (const bool calibrated : {false, true}) {
    const auto settings = ChannelSettings::parse(
        {{"channel.model", "static"}, {"channel.calibrated", calibrated ? "true" : "false"}});
    const ChipRateChannel channel(settings, 4, 1, 2e9);
    std::array<Complex, 4> gains;
    channel.gains_at(0, gains);
    for (const Complex gain : gains) EXPECT_EQ(std::abs(gain - Complex(1)) < 1e-6F, calibrated);
  }
}

TEST(ChipRateChannel, AddsNoiseForTheGeometry) {
  ChipRateChannel channel(ChannelSettings::parse({{"channel.geometry_db", "3"}}), 1, 1);
  const SignalBuffer silence(1, 200'000);
  SignalBuffer received(1, silence.size());
  channel.apply(silence.view(), received.view());
  double energy = 0;
  for (int i = 0; i < received.size(); ++i) energy += power_of(received[0][i]);
  EXPECT_NEAR(db_from_power(std::pow(kFullPowerRms, 2) * received.size() / energy), 3, 0.05);
}

}  // namespace
}  // namespace utralab
