#include "tools/syssim/load/voice_load.h"

#include <algorithm>

#include "tools/syssim/network/coverage.h"

namespace utralab {
namespace {

constexpr double kVoiceActivity = 0.55;  // Figure 70.
constexpr double kTalkSpurtSeconds = 1;
constexpr double kMostVoiceCallPower = 0.2;
constexpr int kVoiceSpreadingFactor = 128;
constexpr int kMostVoiceCalls = kVoiceSpreadingFactor * 15 / 16;

}  // namespace

VoiceLoad::VoiceLoad(const SystemConfig& config, Tti first_tti)
    : tti_seconds_(config.tti_seconds()),
      most_power_(config.data_power()),
      random_(config.link.seed, "voice"),
      offered_calls_(static_cast<int>(std::lround(config.voice.erlangs * kSectors))) {
  if (offered_calls_ == 0) return;
  const Coverage coverage(config.network, config.link.seed);
  std::array<double, kSectors> mean_powers{};
  for (int n = 0; n < offered_calls_; ++n) {
    const MeanGains mean = coverage.gains_at(coverage.layout().draw_place(random_));
    const int sector = mean.serving_sector();
    const double interference =
        (1 / mean.geometry() + 1 - config.recovered_power) / config.recovered_power;
    const double power =
        std::min(power_from_db(config.voice.ec_ior_db) * interference, kMostVoiceCallPower);
    if (call_counts_[sector] == kMostVoiceCalls ||
        mean_powers[sector] + kVoiceActivity * power > most_power_) {
      continue;
    }
    ++call_counts_[sector];
    mean_powers[sector] += kVoiceActivity * power;
    calls_.push_back({sector, power, random_.chance(kVoiceActivity)});
    if (calls_.back().talks) powers_[sector] += power;
    plan_change(static_cast<int>(calls_.size()) - 1, static_cast<double>(first_tti));
  }
}

void VoiceLoad::plan_change(int call, double tti) {
  const double mean_seconds =
      kTalkSpurtSeconds * (calls_[call].talks ? 1 : (1 - kVoiceActivity) / kVoiceActivity);
  changes_.emplace(tti - std::log(1 - random_.uniform()) * mean_seconds / tti_seconds_, call);
}

void VoiceLoad::advance(Tti now) {
  while (!changes_.empty() && changes_.top().first <= static_cast<double>(now)) {
    const auto [tti, number] = changes_.top();
    changes_.pop();
    Call& call = calls_[number];
    call.talks = !call.talks;
    powers_[call.sector] += call.talks ? call.power : -call.power;
    plan_change(number, tti);
  }
}

float VoiceLoad::power(int sector) const {
  return static_cast<float>(std::clamp(powers_[sector], 0.0, most_power_));
}

int VoiceLoad::codes_left(int sector, int codes, int spreading_factor) const {
  if (call_counts_[sector] == 0) return codes;
  return std::min(
      codes, (kMostVoiceCalls - call_counts_[sector]) * spreading_factor / kVoiceSpreadingFactor);
}

}  // namespace utralab
