#include "tools/channel/scm/ray_channel.h"

#include <algorithm>

namespace utralab {
namespace {

Complex phasor_of_turns(double turns) {
  return std::polar(1.0F, static_cast<float>(kTwoPi * (turns - std::rint(turns))));
}

struct RayDirection {
  explicit RayDirection(double angle_deg)
      : sine(std::sin(angle_deg * kRadiansPerDegree)),
        cosine(std::cos(angle_deg * kRadiansPerDegree)) {}

  double sine;
  double cosine;
};

/// To the vertical and the horizontal field of a plane wave.
std::array<Complex, 2> element_response(const ArrayElement& element, RayDirection direction) {
  const Complex phase = phasor_of_turns(element.position * direction.sine);
  if (element.slant_deg == 0) return {phase, 0};
  const RayDirection slant(element.slant_deg);
  return {phase * static_cast<float>(slant.cosine),
          phase * static_cast<float>(slant.sine * direction.cosine)};
}

}  // namespace

RayChannel::RayChannel(const Drop& drop, Config config, Random phases)
    : config_(std::move(config)),
      links_(static_cast<int>(config_.nodeb.size() * config_.ue.size())) {
  for (const SpatialPath& path : drop.paths) {
    for (const Ray& ray : path.rays) add_ray(ray, drop, phases);
    delays_s_.push_back(path.delay_s);
  }
  aim_.weights.resize(rays_.size() * links_);
}

void RayChannel::add_ray(const Ray& ray, const Drop& drop, Random& phases) {
  const double arrival_deg = drop.nodeb_direction_deg + ray.ue_deg;
  rays_.push_back({static_cast<int>(delays_s_.size()), ray.nodeb_deg,
                   std::cos((arrival_deg - drop.travel_deg) * kRadiansPerDegree)});

  const auto draw = [&](double power) {
    return static_cast<float>(std::sqrt(power)) * phasor_of_turns(phases.uniform());
  };
  const double leaked = ray.power * ray.cross_polar_ratio;
  const Field to_vertical{draw(ray.power), draw(leaked)};
  const Field to_horizontal{draw(leaked), ray.direct ? to_vertical[0] : draw(ray.power)};
  const RayDirection direction(arrival_deg);
  for (const ArrayElement& element : config_.ue) {
    const auto [vertical, horizontal] = element_response(element, direction);
    ue_responses_.push_back({vertical * to_vertical[0] + horizontal * to_horizontal[0],
                             vertical * to_vertical[1] + horizontal * to_horizontal[1]});
  }
}

void RayChannel::aim_at(double bearing_deg) const {
  if (aim_.bearing_deg == bearing_deg) return;
  const std::size_t nodeb_antennas = config_.nodeb.size();
  const std::size_t ue_antennas = config_.ue.size();
  const bool downlink = config_.direction == Direction::downlink;
  double power = 0;
  for (std::size_t ray = 0; ray < rays_.size(); ++ray) {
    const double departure_deg = bearing_deg + rays_[ray].nodeb_deg;
    const RayDirection direction(departure_deg);
    const float amplitude =
        amplitude_from_db(static_cast<float>(pattern_db(config_.pattern, departure_deg)));
    for (std::size_t s = 0; s < nodeb_antennas; ++s) {
      const Field sent = element_response(config_.nodeb[s], direction);
      for (std::size_t u = 0; u < ue_antennas; ++u) {
        const Field& heard = ue_responses_[ray * ue_antennas + u];
        const Complex weight = amplitude * (heard[0] * sent[0] + heard[1] * sent[1]);
        aim_.weights[ray * links_ + (downlink ? u * nodeb_antennas + s : s * ue_antennas + u)] =
            weight;
        power += power_of(weight);
      }
    }
  }
  aim_.bearing_deg = bearing_deg;
  aim_.gain = power / links_;
}

double RayChannel::max_doppler_hz(double from_s, double to_s) const {
  return config_.course.max_doppler_hz(from_s, to_s, config_.carrier_hz,
                                       aperture_of(config_.nodeb));
}

void RayChannel::gains_at(double air_s, std::span<Complex> gains) const {
  const auto scale = static_cast<float>(1 / std::sqrt(antenna_gain(air_s)));
  const double wavelengths = config_.course.wavelengths_travelled(air_s, config_.carrier_hz);
  std::fill_n(gains.begin(), delays_s_.size() * links_, Complex());
  const Complex* weight = aim_.weights.data();
  for (const MovingRay& ray : rays_) {
    const Complex turn = scale * phasor_of_turns(ray.doppler_share * wavelengths);
    for (Complex& gain : gains.subspan(static_cast<std::size_t>(ray.path) * links_, links_)) {
      gain += turn * *weight++;
    }
  }
}

double RayChannel::antenna_gain(double air_s) const {
  aim_at(config_.course.bearing_deg->at(air_s));
  return aim_.gain;
}

}  // namespace utralab
