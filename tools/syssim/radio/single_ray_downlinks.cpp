// The channel of TR 25.848's system simulations: one fading ray from each sector to one antenna.
//
// Every link reads the same table of Jakes fading, from a random place and at its user's speed. A
// measurement is then eight look-ups, and all that a user needs lies in one cache line.
#include <algorithm>
#include <bit>

#include "tools/channel/fading/jakes_process.h"
#include "tools/channel/fading/ue_course.h"
#include "tools/syssim/network/placed_user.h"
#include "tools/syssim/radio/capacity_mean.h"
#include "tools/syssim/radio/downlinks.h"

namespace utralab {
namespace {

// The table covers 1024 wavelengths. Its steps leave an error 34 dB under the gain.
constexpr int kFadingTableBits = 16;
constexpr int kFadingTableSize = 1 << kFadingTableBits;
constexpr double kFadingStepsPerWavelength = 64;
constexpr int kFadingFractionBits = 32 - kFadingTableBits;  // So a place wraps by itself.

/// The power gain, as the mean over the branches of STTD. `direct` is the steady ray's share.
std::vector<float> fading_power_table(int branches, double direct, Random random) {
  const auto steady = static_cast<float>(std::sqrt(direct));
  const auto scattered = static_cast<float>(std::sqrt(1 - direct));
  std::vector<float> table(kFadingTableSize);
  for (const JakesProcess& process : JakesProcess::independent(branches, random)) {
    for (int step = 0; step < kFadingTableSize; ++step) {
      table[step] += power_of(steady + scattered * process.at(step / kFadingStepsPerWavelength)) /
                     static_cast<float>(branches);
    }
  }
  return table;
}

/// Within 0.001 dB, by the series of artanh. A call to the library would cost a third of a
/// measurement.
float quick_db(float power) {
  constexpr int kMantissaBits = 23;
  constexpr int kOne = 127 << kMantissaBits;
  constexpr auto kDbPerNeper = static_cast<float>(10 / std::numbers::ln10);
  const auto bits = std::bit_cast<std::int32_t>(power);
  const auto mantissa = std::bit_cast<float>((bits & ((1 << kMantissaBits) - 1)) | kOne);
  const auto exponent = static_cast<float>((bits - kOne) >> kMantissaBits);
  const float x = (mantissa - 1) / (mantissa + 1);
  return kDbPerNeper *
         (exponent * std::numbers::ln2_v<float> + x * (2 + x * x * (2.0F / 3 + x * x * 0.4F)));
}

class SingleRayDownlinks final : public Downlinks {
 public:
  SingleRayDownlinks(const SystemConfig& config, const PowerHistory& powers);

  void measure(std::span<const int> users, Tti tti, std::span<CellMeasurement> out) override;
  BurstSinr receive(const DataBurst& burst, Tti tti) override;

 private:
  /// Powers are in units of the noise.
  struct alignas(kCacheLineBytes) Rays {
    std::array<float, kFadingSectors> mean_gains;
    std::array<std::uint16_t, kFadingSectors> starts;
    std::array<std::uint8_t, kFadingSectors> sectors;
    float weak;
    std::uint32_t step_per_slot : 31;
    std::uint32_t is_rician : 1;
  };
  static_assert(sizeof(Rays) == kCacheLineBytes);

  float ray_gain(const Rays& rays, int n, std::uint32_t slot) const {
    const std::uint32_t moved = rays.step_per_slot * slot >> kFadingFractionBits;
    return rays.mean_gains[n] *
           tables_[rays.is_rician][static_cast<std::uint16_t>(rays.starts[n] + moved)];
  }

  /// Equation 3 of A.4.5, with the serving sector at `own_power`.
  float chip_sinr(const Rays& rays, std::uint32_t slot, int serving, const SectorPowers& powers,
                  float own_power) const {
    const float wanted = ray_gain(rays, serving, slot);
    float rest = 1 + rays.weak * powers.mean + (1 - recovered_) * own_power * wanted;
    for (int n = 1; n < kFadingSectors; ++n) {
      const int other = n == serving ? 0 : n;
      rest += ray_gain(rays, other, slot) * powers.each[rays.sectors[other]];
    }
    return recovered_ * wanted / rest;
  }

  const PowerHistory& powers_;
  int tti_slots_;
  float recovered_;
  int eligible_sectors_;
  std::array<std::vector<float>, 2> tables_;  ///< Rayleigh, and Rician.
  std::vector<Rays> rays_;
};

SingleRayDownlinks::SingleRayDownlinks(const SystemConfig& config, const PowerHistory& powers)
    : powers_(powers),
      tti_slots_(config.tti_slots()),
      recovered_(config.recovered_power),
      eligible_sectors_(config.cell_selection ? kActiveSetSize : 1) {
  const int branches = config.link.cell.antennas;
  Random random(config.link.seed, "rays");
  tables_[0] = fading_power_table(branches, 0, Random(config.link.seed, "Rayleigh"));
  if (config.speed_distribution) {
    const double direct = 1 / (1 + power_from_db(-kStationaryRiceDb));
    tables_[1] = fading_power_table(branches, direct, Random(config.link.seed, "Rice"));
  }
  const double hz_per_kmh = UeCourse::doppler_hz_per_kmh(config.link.downlink_hz);
  constexpr double kStepPerHz =
      kSlotChips / kChipRateHz * kFadingStepsPerWavelength * (1 << kFadingFractionBits);
  for (const auto& [place, mean] : place_users(config)) {
    situations_.push_back(
        {place, mean.serving_sector(), static_cast<float>(db_from_power(mean.geometry()))});
    const double speed_kmh = draw_speed_kmh(config, random);
    const bool stands = config.speed_distribution && speed_kmh == 0;
    Rays& rays = rays_.emplace_back();
    for (int n = 0; n < kFadingSectors; ++n) {
      rays.mean_gains[n] = static_cast<float>(mean.gains[n] / mean.noise);
      rays.starts[n] = static_cast<std::uint16_t>(random.next() >> kFadingFractionBits);
      rays.sectors[n] = static_cast<std::uint8_t>(mean.sectors[n]);
    }
    rays.is_rician = stands ? 1 : 0;
    const double doppler_hz = stands ? kStationaryDopplerHz : speed_kmh * hz_per_kmh;
    rays.step_per_slot = static_cast<std::uint32_t>(kStepPerHz * doppler_hz) & 0x7fffffffU;
    rays.weak = static_cast<float>(mean.weak / mean.noise);
  }
}

void SingleRayDownlinks::measure(std::span<const int> users, Tti tti,
                                 std::span<CellMeasurement> out) {
  const SectorPowers& powers = powers_[tti];
  const auto slot = static_cast<std::uint32_t>(tti * tti_slots_ + tti_slots_ / 2);
  for (std::size_t i = 0; i < users.size(); ++i) {
    constexpr std::size_t kAhead = 12;
    if (i + kAhead < users.size()) __builtin_prefetch(&rays_[users[i + kAhead]]);
    const Rays& rays = rays_[users[i]];
    int best = 0;
    for (int n = 1; n < eligible_sectors_; ++n) {
      best = ray_gain(rays, n, slot) > ray_gain(rays, best, slot) ? n : best;
    }
    out[i] = {rays.sectors[best], chip_sinr(rays, slot, best, powers, 1)};
  }
  // Apart, so that this is vectorised, and above the look-ups of several users overlap.
  for (CellMeasurement& measured : out) measured.sinr_db = quick_db(measured.sinr_db);
}

BurstSinr SingleRayDownlinks::receive(const DataBurst& burst, Tti tti) {
  const Rays& rays = rays_[burst.user];
  const SectorPowers& powers = powers_[tti];
  const auto serving =
      static_cast<int>(std::ranges::find(rays.sectors, burst.sector) - rays.sectors.begin());
  CapacityMean mean(burst.bits_per_symbol[0]);
  for (std::int64_t slot = tti * tti_slots_; slot < (tti + 1) * tti_slots_; ++slot) {
    mean.add(burst.symbol_gain * chip_sinr(rays, static_cast<std::uint32_t>(slot), serving, powers,
                                           powers.each[burst.sector]));
  }
  return {.beside_other = {mean.es_n0()}};
}

}  // namespace

std::unique_ptr<Downlinks> make_single_ray_downlinks(const SystemConfig& config,
                                                     const PowerHistory& powers) {
  return std::make_unique<SingleRayDownlinks>(config, powers);
}

}  // namespace utralab
