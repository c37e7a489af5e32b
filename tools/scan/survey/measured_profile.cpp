#include "tools/scan/survey/measured_profile.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "common/dsp/pulse.h"

namespace utralab {
namespace {

constexpr int kStepsPerPoint = PathDelay::kStepsPerChip / MeasuredProfile::kPointsPerChip;
constexpr int kPulseReachPoints = 4 * MeasuredProfile::kPointsPerChip;
constexpr double kLeastPathShare = 0.01;
constexpr double kSideLobeMargin = 2.5;

/// The power of the pulse's side lobe nearest to this distance.
double side_lobe_power(double chips) {
  return std::pow(raised_cosine(std::floor(std::abs(chips)) + 0.45), 2);
}

}  // namespace

void MeasuredProfile::add(const ChannelPaths& channel, int link, float amplitude) {
  std::array<Complex, kPoints> response{};
  int first = kPoints;
  int end = 0;
  for (int p = 0; p < channel.size; ++p) {
    const int centre = channel.delays[p].steps / kStepsPerPoint;
    first = std::min(first, centre - kPulseReachPoints);
    end = std::max(end, centre + kPulseReachPoints);
    for (int point = centre - kPulseReachPoints; point < centre + kPulseReachPoints; ++point) {
      response[point] +=
          channel.gains[p][link] * channel.delays[p].overlap({point * kStepsPerPoint});
    }
  }
  for (int point = first; point < end; ++point)
    powers_[point] += power_of(amplitude * response[point]);
}

void MeasuredProfile::add_centred(const MeasuredProfile& other) {
  const auto shift = static_cast<int>(std::lround(other.strongest().delay_chips * kPointsPerChip));
  for (int point = std::max(-shift, 0); point < std::min(kPoints - shift, kPoints); ++point) {
    powers_[point] += other.powers_[point + shift];
  }
}

MeasuredProfile::Peak MeasuredProfile::at(int point) const {
  return {(point - kPoints / 2.0) / kPointsPerChip, powers_[point]};
}

MeasuredProfile::Peak MeasuredProfile::peak_at(int point) const {
  Peak peak = at(point);
  const double bend = 2 * peak.power - powers_[point - 1] - powers_[point + 1];
  if (bend > 0)
    peak.delay_chips += (powers_[point + 1] - powers_[point - 1]) / (2 * bend * kPointsPerChip);
  return peak;
}

MeasuredProfile::Peak MeasuredProfile::strongest() const {
  const auto peak = std::max_element(powers_.begin() + 1, powers_.end() - 1);
  return peak_at(static_cast<int>(peak - powers_.begin()));
}

std::vector<MeasuredProfile::Peak> MeasuredProfile::paths() const {
  const Peak top = strongest();
  std::vector<Peak> peaks;
  for (int point = 1; point + 1 < kPoints; ++point) {
    if (powers_[point] <= powers_[point - 1] || powers_[point] < powers_[point + 1]) continue;
    const Peak peak = peak_at(point);
    peaks.push_back({peak.delay_chips - top.delay_chips, peak.power / top.power});
  }
  std::ranges::sort(peaks, std::greater(), &Peak::power);
  std::vector<Peak> paths;
  for (const Peak& peak : peaks) {
    double side_lobes = 0;
    for (const Peak& path : paths) {
      side_lobes += path.power * side_lobe_power(peak.delay_chips - path.delay_chips);
    }
    if (peak.power > std::max(kLeastPathShare, kSideLobeMargin * side_lobes)) paths.push_back(peak);
  }
  std::ranges::sort(paths, {}, &Peak::delay_chips);
  return paths;
}

}  // namespace utralab
