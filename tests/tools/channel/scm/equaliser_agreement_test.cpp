// Sets the SINR that TR 25.996 Annex A predicts beside that of known symbols after the UE's
// receiver.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include "nodeb/downlink/cell_transmitter.h"
#include "tools/channel/propagation.h"
#include "tools/channel/scm/mmse_sinr.h"
#include "ue/cell/cell_receiver.h"

namespace utralab {
namespace {

constexpr int kKnownCodes = 8;
constexpr float kKnownCodePower = 0.08F;
constexpr int kSettlingSlots = 90;
constexpr int kMeasuredSlots = 90;
constexpr int kSlotsPerPrediction = 15;
// At 3 km/h the receiver filters its longest run of pilots. An estimate at the end of a run, like
// that of a fitted line, has four times the variance of the run's mean.
constexpr double kPilotAveragingChips = WienerBank::kLongest * kBlockChips / 4.0;

GridChannel known_channel(int code) { return GridChannel({kGridCodes, 2 + code}); }

std::array<Complex, kBlockChips / kGridCodes> known_symbols(Block block, int code) {
  std::uint64_t bits = Random(block.index, "symbols", code).next();
  std::array<Complex, kBlockChips / kGridCodes> symbols;
  for (Complex& symbol : symbols) {
    symbol = qpsk_symbol(bits & 1, bits >> 1 & 1);
    bits >>= 2;
  }
  return symbols;
}

/// Of a chip at the cell's full power.
double measured_sinr(const EqualisedSlot& slot) {
  std::complex<double> product = 0;
  double energy = 0;
  int count = 0;
  for (int code = 0; code < kKnownCodes; ++code) {
    int n = 0;
    for (int block = 0; block < kBlocksPerSlot; ++block) {
      for (const Complex sent :
           known_symbols(Block::containing(slot.slot.first_chip()) + block, code)) {
        const Complex received = known_channel(code).despread(slot.grids[0], n++);
        product += received * std::conj(sent);
        energy += power_of(received);
        ++count;
      }
    }
  }
  const double signal = std::norm(product) / count;
  return signal / (energy - signal) / (kGridCodes * kKnownCodePower);
}

struct SinrComparison {
  double measured_db = 0;
  double predicted_db = 0;
  double ideal_db = 0;  ///< Without estimation error.
};

void add_predictions(SinrComparison& sums, const FadingModel& fading, double air_s, int antennas,
                     double noise_power, Random& random) {
  const std::span<const double> delays_s = fading.delays_s();
  Reception truth{
      {{{delays_s.begin(), delays_s.end()}, std::vector<Complex>(delays_s.size() * antennas)}},
      std::vector(antennas, noise_power)};
  fading.gains_at(air_s, truth.streams[0].gains);
  double input_power = noise_power;
  for (const Complex gain : truth.streams[0].gains)
    input_power += double{power_of(gain)} / antennas;
  Reception estimate = truth;
  add_estimation_error(
      estimate.streams[0],
      pilot_estimation_variance(input_power, PowerPlan().cpich, kPilotAveragingChips), random);
  sums.predicted_db += db_from_power(mmse_sinr(truth, estimate));
  sums.ideal_db += db_from_power(mmse_sinr(truth, truth));
}

SinrComparison compare_sinr(const ChannelSettings& settings, int antennas) {
  const CellConfig cell{.antennas = 1, .power = {}};
  CellTransmitter transmitter(cell, CodePlan(cell), 1);
  Propagation channel(settings, Direction::downlink, 1, antennas, kDefaultDownlinkHz, 0.0);
  const auto fading = make_fading_model(settings, {.rx_antennas = antennas});
  CellReceiver receiver({.cell = cell, .antennas = antennas, .carrier_hz = kDefaultDownlinkHz});
  receiver.start({.frame_start_sample = kSamplesPerChip * CellTransmitter::kDelayChips}, 0);
  SignalBuffer sent(1, kBlockSamples);
  SignalBuffer received(antennas, kBlockSamples);
  Random errors(settings.seed, "estimation errors");
  SinrComparison sums;
  int count = 0;
  for (Block block; count < kMeasuredSlots / kSlotsPerPrediction; ++block) {
    DownlinkGrid grid = transmitter.begin(block);
    for (int code = 0; code < kKnownCodes; ++code) {
      grid.add(known_channel(code), known_symbols(block, code), kKnownCodePower, {});
    }
    transmitter.finish(grid, sent.view());
    channel.push(sent.view());
    const Signals samples = received.view().slice(0, std::min(channel.available(), kBlockSamples));
    channel.pull(samples);
    receiver.push(samples);
    while (const EqualisedSlot* slot = receiver.next_slot()) {
      if (slot->slot.index < kSettlingSlots || slot->slot.index % kSlotsPerPrediction != 0)
        continue;
      sums.measured_db += db_from_power(measured_sinr(*slot));
      add_predictions(sums, *fading,
                      static_cast<double>(slot->slot.first_chip() + kHalfSlotChips) / kChipRateHz,
                      antennas, power_from_db(-settings.geometry_db), errors);
      ++count;
    }
  }
  return {sums.measured_db / count, sums.predicted_db / count, sums.ideal_db / count};
}

SinrComparison reported_sinr(const char* model, int antennas, double geometry_db) {
  const std::string name = fmt::format("{}_{}_antennas_{}_db", model, antennas, geometry_db);
  const SinrComparison sinr = compare_sinr(
      {.model = model, .speed_kmh = 3, .geometry_db = geometry_db, .seed = Random(1, name).next()},
      antennas);
  fmt::print("{}: measured {:.2f}, predicted {:.2f}, without estimation error {:.2f}\n", name,
             sinr.measured_db, sinr.predicted_db, sinr.ideal_db);
  return sinr;
}

TEST(AnnexA, PredictsTheSinrAfterTheEqualiserWithinOneDecibel) {
  for (const char* model : {"scm-suburban", "scm-urban8", "scm-urban15", "scm-micro"}) {
    for (const double geometry_db : {0, 10, 20}) {
      for (const int antennas : {1, 2}) {
        const SinrComparison sinr = reported_sinr(model, antennas, geometry_db);
        EXPECT_NEAR(sinr.measured_db, sinr.predicted_db, 1);
      }
    }
  }
}

}  // namespace
}  // namespace utralab
