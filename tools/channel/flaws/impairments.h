// What the user chooses about the flaws of a simulated radio's transmit and receive chains.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <string_view>

namespace utralab {

/// The flaws of one direction's quadrature mixers.
struct MixerFlaws {
  double iq_gain_db = 0;          ///< Of I over Q.
  double iq_phase_deg = 0;        ///< How far I and Q are from a right angle.
  std::optional<double> dc_dbfs;  ///< Power of each chain's offset. A sample of magnitude 1 is 0.

  bool is_ideal() const { return iq_gain_db == 0 && iq_phase_deg == 0 && !dc_dbfs; }
};

/// The defaults are an ideal radio.
struct Impairments {
  static constexpr std::array<std::string_view, 12> kKeys{
      "sim.impairments",     "sim.tx_iq_gain_db",   "sim.tx_iq_phase_deg", "sim.tx_dc_dbfs",
      "sim.rx_iq_gain_db",   "sim.rx_iq_phase_deg", "sim.rx_dc_dbfs",      "sim.phase_noise_deg",
      "sim.phase_noise_khz", "sim.converter_bits",  "sim.chain_delay_ns",  "sim.chain_drift_deg_s"};

  MixerFlaws tx;
  MixerFlaws rx;
  double phase_noise_deg = 0;    ///< RMS, of each local oscillator. A side's chains share one.
  double phase_noise_khz = 40;   ///< Where its spectrum is 3 dB down.
  int converter_bits = 0;        ///< With 0, samples are neither rounded nor clipped.
  double chain_delay_ns = 0;     ///< Of each transmit chain behind the one before it.
  double chain_drift_deg_s = 0;  ///< Of each transmit chain's phase against the one before it.

  /// The preset that sim.impairments names, changed by the other entries of kKeys. Further entries
  /// are passed over. Throws InputError for a bad value.
  static Impairments parse(const std::map<std::string, std::string>& entries);
};

}  // namespace utralab
