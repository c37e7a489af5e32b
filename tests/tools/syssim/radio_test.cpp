#include <gtest/gtest.h>

#include <numeric>

#include "tests/tools/syssim/systems.h"
#include "tools/syssim/radio/array_channel.h"
#include "tools/syssim/radio/capacity_mean.h"
#include "tools/syssim/radio/steering_loop.h"

namespace utralab {
namespace {

TEST(BandEqualiser, InAFlatChannelOnlyOtherSectorsInterfere) {
  const std::vector<BandValues> delays = band_delays(std::array{1e-6});
  const std::array<Complex, 4> gains{{{1, 0}, {0, 0.5F}, {0.3F, -0.2F}, {-1, 0}}};
  BandEqualiser equaliser(2, 2);
  equaliser.start(delays, gains, std::array{0.1F, 0.2F});
  const WeightMatrix gain = equaliser.gain(
      std::array{PoweredBeam{{1, 0}, 0.3F}, PoweredBeam{{0.6F, Complex(0, 0.8F)}, 0.7F}});
  for (int row = 0; row < 2; ++row) {
    for (int column = 0; column < 2; ++column) {
      const Complex expected = std::conj(gains[row]) * gains[column] / 0.1F +
                               std::conj(gains[2 + row]) * gains[2 + column] / 0.2F;
      EXPECT_LT(std::abs(gain[row][column] - expected), 1e-3);
    }
  }
}

TEST(BandEqualiser, AgreesWithAnnexAsFilterInTheSpatialModel) {
  constexpr int kUes = 8;
  const SiteLayout layout(NetworkPlan{});
  std::array<Site, kSites> sites{};
  for (int site = 0; site < kSites; ++site) sites[site].place = layout.site(site);
  double mean_difference_db = 0;
  for (int ue = 0; ue < kUes; ++ue) {
    Random random(ue);
    const int antennas = 1 + ue % 2;
    const NetworkDrop network({.environment = ue < 2 ? kUrbanMacro15 : kSuburbanMacro,
                               .ue = antennas == 1 ? LinearArray{{0}} : LinearArray{{0}, {0.5}},
                               .coloured_sectors = 3},
                              sites, std::polar(300.0 + 130 * ue, 1.0 * ue), random);
    Reception reception = network.interference(0);
    reception.streams.insert(reception.streams.begin(),
                             network.stream(0, std::array{Complex(1)}, 0));
    BandEqualiser equaliser(1, antennas);
    for (const StreamPaths& stream : reception.streams) {
      if (&stream == reception.streams.data()) {
        const std::vector<float> white(reception.white_power.begin(), reception.white_power.end());
        equaliser.start(band_delays(stream.delays_s), stream.gains, white);
      } else {
        equaliser.add_interferer(band_delays(stream.delays_s), stream.gains, 1);
      }
    }
    const double band = equaliser.gain(std::array{PoweredBeam{{1}, 1}})[0][0].real();
    const double difference_db = db_from_power(band / mmse_sinr(reception, reception));
    EXPECT_NEAR(difference_db, 0, 0.6) << ue;
    mean_difference_db += difference_db / kUes;
  }
  EXPECT_NEAR(mean_difference_db, 0, 0.25);
}

TEST(CapacityMean, AStrongSlotCannotMakeUpForALostOne) {
  CapacityMean steady(4);
  CapacityMean halved(2);
  for (const float strong : {0.0F, 1e4F}) {
    steady.add(10);
    halved.add(strong);
  }
  EXPECT_NEAR(steady.es_n0(), 10, 1e-3);
  // QPSK carries one bit a symbol at 0.19 dB.
  EXPECT_NEAR(db_from_power(halved.es_n0()), 0.19, 0.15);
}

TEST(ArrayChannel, FollowsTheLinkSimulatorsFading) {
  const SystemConfig config =
      system_of({"system.layout=single-link", "cell.antennas=2", "channel.model=veh-a",
                 "channel.calibrated=true", "channel.speed_kmh=30"});
  ArrayChannel channel = std::move(drop_array_channels(config).front());
  const auto fading = make_fading_model(config.channel, {.tx_antennas = 2});
  std::vector<Complex> gains(2 * fading->delays_s().size());
  for (int n = 0; n < 300; ++n) {
    const double air_s = 1.3e-3 * n;
    channel.move_to(air_s);
    fading->gains_at(air_s, gains);
    Complex cross;
    for (std::size_t i = 0; i < gains.size(); i += 2) cross += std::conj(gains[i]) * gains[i + 1];
    ASSERT_LT(std::abs(channel.port_gram(0)[0][1] - cross), 0.06) << air_s;
  }
}

double mean_steering_gain_db(const DiversityConfig& config, int slots) {
  constexpr int kDraws = 3000;
  Random random(4);
  double sum = 0;
  for (int draw = 0; draw < kDraws; ++draw) {
    Weights ports{};
    WeightMatrix gram{};
    for (Complex& port : ports) port = random.complex_normal();
    for (int i = 0; i < 16; ++i) gram[i / 4][i % 4] = std::conj(ports[i / 4]) * ports[i % 4];
    SteeringLoop loop(config, 0, Random(draw));
    for (int slot = 0; slot < slots; ++slot) loop.run(Slot{slot}, gram);
    sum += loop.applied().gain(gram) / kDraws;
  }
  return db_from_power(sum);
}

TEST(SteeringLoop, GivesEachSchemesGainOnceItsBitsHaveArrived) {
  EXPECT_NEAR(mean_steering_gain_db({.scheme = "mode1"}, 8), 2.32, 0.2);
  EXPECT_NEAR(mean_steering_gain_db({.scheme = "mode1-4"}, 12), 4.79, 0.2);
  EXPECT_NEAR(mean_steering_gain_db({.scheme = "mode1", .delay_slots = 7}, 8), 0, 0.25);
  EXPECT_NEAR(mean_steering_gain_db({.scheme = "mode1", .feedback_error_rate = 0.5}, 8), 0, 0.25);
}

/// The SINRs that all users measure, at times far apart, while every sector sends its full power.
template <class Make>
std::vector<float> sorted_sinrs_db(const SystemConfig& config, Make make, int times) {
  PowerHistory powers;
  for (Tti tti = 0; tti < PowerHistory::kTtis; ++tti) {
    powers[tti].each.fill(1);
    powers[tti].mean = 1;
  }
  const std::unique_ptr<Downlinks> downlinks = make(config, powers);
  std::vector<int> users(downlinks->users().size());
  std::iota(users.begin(), users.end(), 0);
  std::vector<CellMeasurement> measured(users.size());
  std::vector<float> sinrs_db;
  for (int n = 1; n <= times; ++n) {
    downlinks->measure(users, 47 * n, measured);
    for (const CellMeasurement& each : measured) sinrs_db.push_back(each.sinr_db);
  }
  std::ranges::sort(sinrs_db);
  return sinrs_db;
}

TEST(SingleRay, HasRayleighsDistributionUnderTheRecoveredPowersCeiling) {
  const std::vector<float> sinrs_db = sorted_sinrs_db(
      system_of({"system.layout=single-link", "cell.antennas=1", "channel.model=flat",
                 "channel.geometry_db=15", "system.recovered_power=0.98"}),
      make_single_ray_downlinks, 20'000);
  for (const double share : {0.1, 0.5, 0.9}) {
    const double own = -std::log(1 - share) * power_from_db(15.0);
    EXPECT_NEAR(sinrs_db[static_cast<int>(share * 20'000)],
                db_from_power(0.98 * own / (1 + 0.02 * own)), 0.35);
  }
}

TEST(SingleRay, AgreesWithTheArrayChannelsInANetwork) {
  for (const char* option : {"txdiv.scheme=single", "txdiv.scheme=sttd", "system.fcs=true"}) {
    const SystemConfig config = system_of({"system.users_per_sector=2", option});
    ASSERT_TRUE(config.is_single_ray());
    const std::vector<float> rays_db = sorted_sinrs_db(config, make_single_ray_downlinks, 40);
    const std::vector<float> arrays_db = sorted_sinrs_db(config, make_array_downlinks, 40);
    for (const int tenths : {1, 5, 9}) {
      const std::size_t place = rays_db.size() * tenths / 10;
      EXPECT_NEAR(rays_db[place], arrays_db[place], 0.6) << option << " " << tenths;
    }
  }
}

}  // namespace
}  // namespace utralab
