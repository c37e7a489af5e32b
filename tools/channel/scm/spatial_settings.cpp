#include "tools/channel/scm/spatial_settings.h"

#include <fmt/core.h>

#include <string>

#include "common/base/error.h"
#include "tools/channel/setting_text.h"

namespace utralab {
namespace {

constexpr double kLongestArrayWavelengths = 100;

std::vector<double> positions_from_text(std::string_view key, std::string_view text) {
  std::vector<double> positions;
  for (const std::string_view word : words_of(text)) {
    positions.push_back(real_from_text(fmt::format("a position in {}", key), word,
                                       -kLongestArrayWavelengths, kLongestArrayWavelengths));
  }
  if (positions.empty()) {
    throw InputError(fmt::format("{} is empty; it must be a list such as '0 0.5 10 10.5'", key));
  }
  return positions;
}

bool set_array(ArraySettings& array, const std::string& prefix, std::string_view key,
               std::string_view text) {
  if (key == prefix + "spacing") {
    array.spacing = real_from_text(key, text, 0, kLongestArrayWavelengths);
  } else if (key == prefix + "positions") {
    array.positions = positions_from_text(key, text);
  } else if (key == prefix + "slant_deg") {
    array.slant_deg = real_from_text(key, text, -90, 90);
  } else {
    return false;
  }
  return true;
}

LinearArray build_array(const ArraySettings& settings, std::string_view positions_key,
                        bool polarised, int antennas) {
  LinearArray array;
  for (int antenna = 0; antenna < antennas; ++antenna) {
    const int place = polarised ? antenna / 2 : antenna;
    if (!settings.positions.empty() && place >= std::ssize(settings.positions)) {
      throw InputError(fmt::format("{} has {} positions, too few for {} antennas", positions_key,
                                   settings.positions.size(), antennas));
    }
    array.push_back(
        {settings.positions.empty() ? place * settings.spacing : settings.positions[place],
         polarised ? settings.slant_deg - 90 * (antenna % 2) : 0});
  }
  return array;
}

}  // namespace

bool SpatialSettings::set(std::string_view key, std::string_view text) {
  using Names = std::vector<std::string_view>;
  if (key == "channel.bs_pattern") {
    pattern = SectorPattern{choice_from_text(key, text, Names{"3-sector", "6-sector", "omni"})};
  } else if (key == "channel.bs_spread_deg") {
    nodeb_spread_deg = choice_from_text(key, text, Names{"2", "5"}) == 0 ? 2 : 5;
  } else if (key == "channel.ue_spectrum") {
    ue_spectrum = UeSpectrum{choice_from_text(key, text, Names{"laplacian", "uniform"})};
  } else if (key == "channel.distance_m") {
    distance_m = real_from_text(key, text, 20, 10'000);
  } else if (key == "channel.polarised") {
    polarised = flag_from_text(key, text);
  } else if (key == "channel.far_scatterers") {
    far_scatterers = flag_from_text(key, text);
  } else if (key == "channel.los") {
    line_of_sight = flag_from_text(key, text);
  } else if (key == "channel.urban_canyon") {
    urban_canyon = flag_from_text(key, text);
  } else {
    return set_array(nodeb, "channel.bs_", key, text) || set_array(ue, "channel.ue_", key, text);
  }
  return true;
}

LinearArray SpatialSettings::nodeb_array(int antennas) const {
  return build_array(nodeb, "channel.bs_positions", polarised, antennas);
}

LinearArray SpatialSettings::ue_array(int antennas) const {
  return build_array(ue, "channel.ue_positions", polarised, antennas);
}

}  // namespace utralab
