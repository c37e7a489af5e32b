#include "tools/channel/fading_model.h"

#include <fmt/format.h>

#include <array>
#include <vector>

#include "common/base/error.h"
#include "common/base/random.h"
#include "common/base/units.h"
#include "tools/channel/antenna_correlation.h"
#include "tools/channel/delay_profile.h"
#include "tools/channel/jakes_process.h"

namespace utralab {
namespace {

/// One path whose gains are a corner of a DFT matrix, so the smaller array's antennas have
/// orthogonal channels.
class StaticChannel final : public FadingModel {
 public:
  explicit StaticChannel(const FadingConfig& config) {
    const int order = std::max(config.tx_antennas, config.rx_antennas);
    for (int rx = 0; rx < config.rx_antennas; ++rx) {
      for (int tx = 0; tx < config.tx_antennas; ++tx) {
        gains_.emplace_back(std::polar(1.0, kTwoPi * rx * tx / order));
      }
    }
  }

  std::span<const double> delays_s() const override { return delays_s_; }
  double max_doppler_hz() const override { return 0; }
  void gains_at(double /*air_s*/, std::span<Complex> gains) const override {
    std::ranges::copy(gains_, gains.begin());
  }

 private:
  std::array<double, 1> delays_s_{};
  std::vector<Complex> gains_;
};

/// A tapped delay line whose paths fade independently, with the classical Doppler spectrum.
class RayleighChannel final : public FadingModel {
 public:
  RayleighChannel(const DelayProfile& profile, const ChannelSettings& settings,
                  const FadingConfig& config)
      : doppler_hz_(settings.speed_kmh.value_or(profile.default_speed_kmh) / 3.6 *
                    config.carrier_hz / kSpeedOfLightMps) {
    const bool downlink = config.direction == Direction::downlink;
    nodeb_ =
        downlink ? Array{config.tx_antennas, 1} : Array{config.rx_antennas, config.tx_antennas};
    ue_ = downlink ? Array{config.rx_antennas, config.tx_antennas} : Array{config.tx_antennas, 1};
    root_ = correlation_root(settings.correlation, nodeb_.antennas);

    const std::vector<ProfilePath> paths =
        settings.chip_spaced ? split_to_chips(profile.paths)
                             : std::vector(profile.paths.begin(), profile.paths.end());
    double total_power = 0;
    for (const ProfilePath& path : paths) total_power += power_from_db(path.power_db);
    for (const ProfilePath& path : paths) {
      delays_s_.push_back(path.delay_ns * 1e-9);
      amplitudes_.push_back(
          static_cast<float>(std::sqrt(power_from_db(path.power_db) / total_power)));
    }
    Random random(settings.seed, downlink ? "downlink fading" : "uplink fading", config.link);
    processes_ = JakesProcess::independent(
        static_cast<int>(delays_s_.size()) * nodeb_.antennas * ue_.antennas, random);
  }

  std::span<const double> delays_s() const override { return delays_s_; }
  double max_doppler_hz() const override { return doppler_hz_; }

  void gains_at(double air_s, std::span<Complex> gains) const override {
    auto process = processes_.begin();
    for (const float amplitude : amplitudes_) {
      for (int ue = 0; ue < ue_.antennas; ++ue) {
        std::array<Complex, kMaxAntennas> white{};
        for (int n = 0; n < nodeb_.antennas; ++n) white[n] = (process++)->at(doppler_hz_ * air_s);
        for (int m = 0; m < nodeb_.antennas; ++m) {
          Complex gain = 0;
          for (int n = 0; n < nodeb_.antennas; ++n) gain += root_[m][n] * white[n];
          gains[ue * ue_.stride + m * nodeb_.stride] = amplitude * gain;
        }
      }
      gains = gains.subspan(ue_.antennas * nodeb_.antennas);
    }
  }

 private:
  struct Array {
    int antennas = 0;
    int stride = 0;  ///< From one antenna's gain to the next one's.
  };

  double doppler_hz_;
  Array nodeb_;
  Array ue_;
  AntennaMatrix root_{};
  std::vector<double> delays_s_;
  std::vector<float> amplitudes_;
  std::vector<JakesProcess> processes_;
};

}  // namespace

std::unique_ptr<FadingModel> make_fading_model(const ChannelSettings& settings,
                                               const FadingConfig& config) {
  for (const int antennas : {config.tx_antennas, config.rx_antennas}) {
    if (antennas < 1 || antennas > kMaxAntennas) {
      throw InputError(fmt::format("the channel takes 1 to {} antennas at each end, not {}",
                                   kMaxAntennas, antennas));
    }
  }
  const DelayProfile& profile = delay_profile(settings.model);
  if (!profile.fades) return std::make_unique<StaticChannel>(config);
  return std::make_unique<RayleighChannel>(profile, settings, config);
}

}  // namespace utralab
