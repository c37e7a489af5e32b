#include "tools/channel/fading/fading_model.h"

#include <fmt/format.h>

#include <array>
#include <vector>

#include "common/base/error.h"
#include "common/base/random.h"
#include "common/base/units.h"
#include "tools/channel/fading/antenna_correlation.h"
#include "tools/channel/fading/delay_profile.h"
#include "tools/channel/fading/jakes_process.h"
#include "tools/channel/scm/spatial_model.h"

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
  double max_doppler_hz(double /*from_s*/, double /*to_s*/) const override { return 0; }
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
  RayleighChannel(const ChannelSettings& settings, const FadingConfig& config)
      : course_(ue_course(settings)),
        carrier_hz_(config.carrier_hz),
        nodeb_elements_(link_arrays(settings, config).nodeb),
        aperture_(aperture_of(nodeb_elements_)) {
    const bool downlink = config.direction == Direction::downlink;
    nodeb_ =
        downlink ? Array{config.tx_antennas, 1} : Array{config.rx_antennas, config.tx_antennas};
    ue_ = downlink ? Array{config.rx_antennas, config.tx_antennas} : Array{config.tx_antennas, 1};
    root_ = correlation_root(settings.correlation, nodeb_.antennas);

    const std::vector<ProfilePath> paths = tap_model_paths(settings);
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
  double max_doppler_hz(double from_s, double to_s) const override {
    return course_.max_doppler_hz(from_s, to_s, carrier_hz_, aperture_);
  }

  void gains_at(double air_s, std::span<Complex> gains) const override {
    const double wavelengths = course_.wavelengths_travelled(air_s, carrier_hz_);
    const double bearing_deg = course_.bearing_deg->at(air_s);
    if (bearing_deg == 0) {
      correlate(root_, wavelengths, gains);
    } else {
      correlate(root_turned_to(bearing_deg), wavelengths, gains);
    }
  }

 private:
  struct Array {
    int antennas = 0;
    int stride = 0;  ///< From one antenna's gain to the next one's.
  };

  void correlate(const AntennaMatrix& root, double wavelengths, std::span<Complex> gains) const {
    auto process = processes_.begin();
    for (const float amplitude : amplitudes_) {
      for (int ue = 0; ue < ue_.antennas; ++ue) {
        for (int n = 0; n < nodeb_.antennas; ++n) {
          const Complex white = amplitude * (process++)->at(wavelengths);
          for (int m = 0; m < nodeb_.antennas; ++m) {
            Complex& gain = gains[ue * ue_.stride + m * nodeb_.stride];
            gain = (n == 0 ? 0 : gain) + root[m][n] * white;
          }
        }
      }
      gains = gains.subspan(ue_.antennas * nodeb_.antennas);
    }
  }

  AntennaMatrix root_turned_to(double bearing_deg) const {
    AntennaMatrix root = root_;
    const double step_rad = kTwoPi * std::sin(bearing_deg * kRadiansPerDegree);
    for (int m = 0; m < nodeb_.antennas; ++m) {
      const Complex phase(std::polar(1.0, step_rad * nodeb_elements_[m].position));
      for (Complex& entry : root[m]) entry *= phase;
    }
    return root;
  }

  UeCourse course_;
  double carrier_hz_;
  LinearArray nodeb_elements_;
  double aperture_;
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
  check_model_options(settings);
  if (const SpatialModel* model = find_spatial_model(settings.model)) {
    return make_spatial_fading(*model, settings, config);
  }
  if (!tap_model_fades(settings)) return std::make_unique<StaticChannel>(config);
  return std::make_unique<RayleighChannel>(settings, config);
}

UeCourse ue_course(const ChannelSettings& settings) {
  const SpatialModel* model = find_spatial_model(settings.model);
  const double speed_kmh =
      settings.speed_kmh.value_or(model != nullptr || !settings.own_profile.empty()
                                      ? DelayProfile().default_speed_kmh
                                      : delay_profile(settings.model).default_speed_kmh);
  const double bearing_deg =
      settings.bearing_deg.value_or(model != nullptr ? default_bearing_deg(*model, settings) : 0);
  return {settings.speed_timeline ? settings.speed_timeline : Timeline::constant(speed_kmh),
          settings.bearing_timeline ? settings.bearing_timeline : Timeline::constant(bearing_deg)};
}

LinkArrays link_arrays(const ChannelSettings& settings, const FadingConfig& config) {
  const SpatialSettings& spatial = settings.spatial;
  if (config.direction == Direction::downlink) {
    return {spatial.nodeb_array(config.tx_antennas), spatial.ue_array(config.rx_antennas)};
  }
  LinkArrays arrays{spatial.nodeb_array(config.rx_antennas), spatial.ue_array(config.tx_antennas)};
  // A radio knows only its own carriers, so the ratio of the wavelengths is that of band I.
  for (LinearArray* array : {&arrays.nodeb, &arrays.ue}) {
    for (ArrayElement& element : *array) element.position *= kDefaultUplinkHz / kDefaultDownlinkHz;
  }
  return arrays;
}

std::vector<ProfilePath> tap_model_paths(const ChannelSettings& settings) {
  const std::span<const ProfilePath> paths =
      settings.own_profile.empty() ? delay_profile(settings.model).paths : settings.own_profile;
  return settings.chip_spaced ? split_to_chips(paths) : std::vector(paths.begin(), paths.end());
}

bool tap_model_fades(const ChannelSettings& settings) {
  return !settings.own_profile.empty() || delay_profile(settings.model).fades;
}

SampleRange linear_range(const FadingModel& fading, const RadioEnd& receiver, SampleTime sample) {
  constexpr int kLongest = 1 << 14;
  constexpr double kMostRadians = 0.1;
  const SampleTime start = sample - floor_mod(sample, kLongest);
  const double doppler_hz =
      fading.max_doppler_hz(receiver.air_s_of(start), receiver.air_s_of(start + kLongest));
  // A loop that the CPU predicts lets the next gains start before the Doppler frequency is known.
  const double most_hz = kMostRadians / kTwoPi * receiver.rate_hz;
  SampleTime size = kLongest;
  for (double hz = kLongest * doppler_hz; size > 1 && hz > most_hz; hz /= 2) size /= 2;
  const SampleTime first = sample & -size;
  return {first, first + size};
}

}  // namespace utralab
