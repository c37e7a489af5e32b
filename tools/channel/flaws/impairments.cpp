#include "tools/channel/flaws/impairments.h"

#include "tools/channel/setting_text.h"

namespace utralab {
namespace {

constexpr std::array<std::string_view, 2> kPresetNames{"none", "b210"};
/// But for the converters' 12 bits, the B210's values are estimates. None was measured.
constexpr std::array<Impairments, kPresetNames.size()> kPresets{
    Impairments{}, Impairments{.tx = {.iq_gain_db = 0.1, .iq_phase_deg = 0.7, .dc_dbfs = -55},
                               .rx = {.iq_gain_db = 0.05, .iq_phase_deg = 0.5, .dc_dbfs = -50},
                               .phase_noise_deg = 0.7,
                               .converter_bits = 12,
                               .chain_delay_ns = 5,
                               .chain_drift_deg_s = 0.5}};

}  // namespace

Impairments Impairments::parse(const std::map<std::string, std::string>& entries) {
  Impairments result;
  if (const auto preset = entries.find("sim.impairments"); preset != entries.end()) {
    result = kPresets[choice_from_text(preset->first, preset->second, kPresetNames)];
  }
  const auto read = [&](const std::string& key, auto& value, double least, double most) {
    if (entries.contains(key)) value = real_from_text(key, entries.at(key), least, most);
  };
  for (const auto& [prefix, mixer] : {std::pair{"sim.tx", &result.tx}, {"sim.rx", &result.rx}}) {
    read(prefix + std::string("_iq_gain_db"), mixer->iq_gain_db, -3, 3);
    read(prefix + std::string("_iq_phase_deg"), mixer->iq_phase_deg, -20, 20);
    read(prefix + std::string("_dc_dbfs"), mixer->dc_dbfs, -200, -10);
  }
  read("sim.phase_noise_deg", result.phase_noise_deg, 0, 30);
  read("sim.phase_noise_khz", result.phase_noise_khz, 0.1, 150);
  read("sim.chain_delay_ns", result.chain_delay_ns, 0, 500);
  read("sim.chain_drift_deg_s", result.chain_drift_deg_s, -360, 360);
  if (const auto bits = entries.find("sim.converter_bits"); bits != entries.end()) {
    result.converter_bits = static_cast<int>(whole_from_text(bits->first, bits->second, 0, 16));
  }
  return result;
}

}  // namespace utralab
