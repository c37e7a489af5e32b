#include "tools/syssim/mac/promised_bits.h"

namespace utralab {

PromisedBits::PromisedBits(const MacTraits& traits) : bits_(kSteps) {
  // Below its threshold, the sturdiest format needs as many transmissions as make up the energy.
  const RateStep sturdiest = std::ranges::min(traits.steps, {}, &RateStep::least_sinr_db);
  for (int n = 0; traits.sends_below_all_steps && n < kSteps; ++n) {
    const float sinr_db = kLeastSinrDb + static_cast<float>(n) / kStepsPerDb;
    const float share = std::min(1.0F, power_from_db(sinr_db - sturdiest.least_sinr_db()));
    bits_[n] = std::max(1, static_cast<int>(share * static_cast<float>(sturdiest.bits)));
  }
  for (const RateStep& step : traits.steps) {
    const float first = (step.least_sinr_db() - kLeastSinrDb) * kStepsPerDb;
    for (int n = std::max(0, static_cast<int>(first)); n < kSteps; ++n) {
      bits_[n] = std::max(bits_[n], step.bits);
    }
  }
}

}  // namespace utralab
