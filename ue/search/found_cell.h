// What the cell search hands to a receiver.
#pragma once

#include <optional>

namespace utralab {

struct FoundCell {
  int scrambling_code = 0;
  /// The centre of chip 0 of some frame, on the strongest path.
  double frame_start_sample = 0;
  double frequency_offset_hz = 0;  ///< Positive where the cell lies above 0 Hz.
  float cpich_ec_io = 0;           ///< Of that path, from the Release 99 pilots. A plain ratio.
  /// How many more samples a chip takes than it should, as a share, if that has been measured.
  std::optional<double> clock_error{};
};

}  // namespace utralab
