// A square map of one quantity in bands of colour, as plain data, and its SVG.
#pragma once

#include <string>
#include <vector>

namespace utralab {

/// Every string is plain text.
struct ColourMap {
  /// A short stroke from a place, which counts from the centre with y upward.
  struct Pointer {
    double x = 0;
    double y = 0;
    double direction_deg = 0;  ///< From the x axis toward the y axis.
  };

  std::string title{};
  std::string legend{};
  std::string unit{};  ///< Of `width` and the pointers.
  double width = 1;
  int pixels = 0;                 ///< Along each side.
  std::vector<double> values{};   ///< Row after row from the top. NaN leaves a pixel blank.
  std::vector<double> borders{};  ///< Between the bands: at most seven, in rising order.
  std::vector<Pointer> pointers{};
};

/// One <svg> element, as wide as a plot.
std::string colour_map_svg(const ColourMap& map);

}  // namespace utralab
