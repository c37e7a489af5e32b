// What the user chooses about the antennas and the options of TR 25.996.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "tools/channel/scm/antennas.h"

namespace utralab {

struct ArraySettings {
  double spacing = 0.5;             ///< In wavelengths of the downlink.
  std::vector<double> positions{};  ///< If given, they take the place of `spacing`.
  double slant_deg = 0;             ///< Of the first antenna of each polarised pair.
};

enum class UeSpectrum { laplacian, uniform };

struct SpatialSettings {
  ArraySettings nodeb{.slant_deg = 45};
  ArraySettings ue{};
  std::optional<SectorPattern> pattern{};  ///< If unset, omni in Cases I to IV, else three sectors.
  int nodeb_spread_deg = 5;                ///< 2 or 5, in Cases I to IV.
  UeSpectrum ue_spectrum = UeSpectrum::laplacian;  ///< In Cases I to III.
  std::optional<double> distance_m{};              ///< If unset, each drop draws it.
  bool polarised = false;
  bool far_scatterers = false;
  bool line_of_sight = false;
  bool urban_canyon = false;

  /// Returns false for a key that is not one of these. Throws InputError for a bad value.
  bool set(std::string_view key, std::string_view text);

  /// Polarised antennas come in crossed pairs that share a place. Both throw InputError if too few
  /// positions are given.
  LinearArray nodeb_array(int antennas) const;
  LinearArray ue_array(int antennas) const;
};

}  // namespace utralab
