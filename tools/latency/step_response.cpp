#include "tools/latency/step_response.h"

#include <algorithm>
#include <array>

#include "common/phy/physical/dedicated_channels.h"

namespace utralab {
namespace {

// Together they fill the shortest txdiv.flip_frames.
constexpr int kSlotsBeforeFlip = 6;
constexpr int kSlotsAfterFlip = 54;

constexpr double kLowLevel = 0.25;
constexpr double kHighLevel = 0.75;
constexpr double kLeastLoss = 0.1;

std::optional<double> recovery_time_us(std::span<const StepResponse::Point> curve) {
  double settled = 0;
  for (const auto& point : curve.first(kSlotsBeforeFlip)) settled += point.gain / kSlotsBeforeFlip;
  // No feedback can reach the pilots of the flip's own slot.
  const auto after = curve.subspan(kSlotsBeforeFlip);
  const double loss = settled - after.front().gain;
  if (loss <= kLeastLoss * settled) return std::nullopt;

  double time_us = after.front().time_us;
  double regained = 0;
  for (const auto& point : after) {
    regained = std::max(regained, (point.gain - after.front().gain) / loss);
    if (regained >= kHighLevel) return time_us;
    time_us +=
        chips_to_us(kSlotChips) * std::min((kHighLevel - regained) / (kHighLevel - kLowLevel), 1.0);
  }
  return std::nullopt;
}

}  // namespace

StepResponse measure_step_response(const LinkTrace& link) {
  StepResponse response;
  std::array<double, kSlotsBeforeFlip + kSlotsAfterFlip> sums{};
  std::array<int, sums.size()> counts{};
  for (const Mark& flip : link.nodeb.marks(TraceStage::phase_flipped)) {
    const Slot first = Slot{flip.index} - kSlotsBeforeFlip;
    if (first < link.first_slot || first + sums.size() > link.end_slot) continue;
    ++response.flips;
    for (int n = 0; n < std::ssize(sums); ++n) {
      if (const Mark* slot = link.ue.find(TraceStage::slot_equalised, first.index + n)) {
        sums[n] += slot->detail / double{kBeamGainUnits};
        ++counts[n];
      }
    }
  }
  if (std::ranges::min(counts) == 0) return response;
  for (int n = 0; n < std::ssize(sums); ++n) {
    const int chips =
        (n - kSlotsBeforeFlip) * kSlotChips + dpch::kFirstPilot * dpch::kSpreadingFactor;
    response.curve.push_back({chips_to_us(chips), sums[n] / counts[n]});
  }
  if (!link.ue.marks(TraceStage::feedback_sent).empty()) {
    response.time_us = recovery_time_us(response.curve);
  }
  return response;
}

}  // namespace utralab
