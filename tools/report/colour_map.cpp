#include "tools/report/colour_map.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "common/base/units.h"
#include "tools/report/markup.h"

namespace utralab {
namespace {

// In pixels of the page.
constexpr double kMapLeft = 10;
constexpr double kMapTop = 30;
constexpr double kMapSide = 430;
constexpr double kMapKeyLeft = 452;
constexpr double kMapKeyStep = 26;
constexpr double kMapPointerLength = 9;

/// Steps of viridis, whose lightness rises evenly.
constexpr std::array kBandColours{"#440154", "#46327e", "#365c8d", "#277f8e",
                                  "#1fa187", "#4ac16d", "#a0da39", "#fde725"};

std::string map_text(double x, double y, std::string_view text, std::string_view attributes = "") {
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" {}>{}</text>)", x, y, attributes,
                     escape_markup(text));
}

/// A path for each band, with a stroke for each run of its pixels in a row.
std::string map_bands(const ColourMap& map) {
  const auto band_at = [&](int row, int column) {
    const double value = map.values.at(static_cast<std::size_t>(row) * map.pixels + column);
    return std::isnan(value) ? -1
                             : std::ranges::upper_bound(map.borders, value) - map.borders.begin();
  };
  std::array<std::string, kBandColours.size()> paths;
  for (int row = 0; row < map.pixels; ++row) {
    for (int first = 0, end = 0; first < map.pixels; first = end) {
      const auto band = band_at(row, first);
      while (end < map.pixels && band_at(row, end) == band) ++end;
      if (band >= 0) paths.at(band) += fmt::format("M{} {}h{}", first, row, end - first);
    }
  }
  std::string svg =
      fmt::format(R"(<svg x="{0}" y="{1}" width="{2}" height="{2}" viewBox="0 -0.5 {3} {3}" )"
                  R"(shape-rendering="crispEdges">)",
                  kMapLeft, kMapTop, kMapSide, map.pixels);
  for (std::size_t band = 0; band < paths.size(); ++band) {
    svg += fmt::format(R"(<path d="{}" stroke="{}"/>)", paths[band], kBandColours[band]);
  }
  return svg + "</svg>";
}

std::string map_pointers(const ColourMap& map) {
  std::string path;
  for (const auto& [x, y, direction_deg] : map.pointers) {
    const double angle_rad = direction_deg * kPi / 180;
    path += fmt::format("M{:.1f} {:.1f}l{:.1f} {:.1f}", kMapLeft + kMapSide * (0.5 + x / map.width),
                        kMapTop + kMapSide * (0.5 - y / map.width),
                        kMapPointerLength * std::cos(angle_rad),
                        -kMapPointerLength * std::sin(angle_rad));
  }
  return fmt::format(R"(<g stroke-linecap="round"><path d="{0}" stroke="#fff" stroke-width="4"/>)"
                     R"(<path d="{0}" stroke="#bf2c1f" stroke-width="2"/></g>)",
                     path);
}

std::string map_key(const ColourMap& map) {
  const double top = kMapTop + 24;
  std::string svg = map_text(kMapKeyLeft - 4, top - 10, map.legend);
  for (std::size_t band = 0; band <= map.borders.size(); ++band) {
    const double y = top + kMapKeyStep * static_cast<double>(map.borders.size() - band);
    svg += fmt::format(R"(<rect x="{}" y="{}" width="18" height="{}" fill="{}"/>)", kMapKeyLeft, y,
                       kMapKeyStep, kBandColours.at(band));
    if (band < map.borders.size()) {
      svg += map_text(kMapKeyLeft + 24, y + 4, fmt::format("{:g}", map.borders[band]));
    }
  }
  const double scale = std::pow(10, std::floor(std::log10(map.width / 4)));
  const double bottom = kMapTop + kMapSide;
  return svg +
         fmt::format(R"(<path d="M{} {}h{:.1f}" stroke="#333" stroke-width="2"/>)", kMapLeft,
                     bottom, kMapSide * scale / map.width) +
         map_text(kMapLeft, bottom - 7, fmt::format("{:g} {}", scale, map.unit));
}

}  // namespace

std::string colour_map_svg(const ColourMap& map) {
  return fmt::format(
      R"(<svg viewBox="0 0 540 470" width="540" height="470" role="img" aria-label="{}" )"
      R"(font-family="system-ui, sans-serif" font-size="12" fill="#333">{}{}{}{}</svg>)",
      escape_markup(map.title),
      map_text(kMapLeft, 21, map.title, R"(font-size="14" font-weight="600" fill="#111")"),
      map_bands(map), map_pointers(map), map_key(map));
}

}  // namespace utralab
