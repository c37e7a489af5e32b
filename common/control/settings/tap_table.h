// A user's power delay profile: the file that channel.profile names.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace utralab {

inline constexpr int kMaxTaps = 64;
inline constexpr double kLongestTapDelayNs = 100e3;

struct TapTable {
  struct Tap {
    double delay_ns = 0;
    double power_db = 0;
  };

  std::vector<Tap> taps;            ///< In order of delay.
  std::vector<std::string> doubts;  ///< Where the file may mean something else than was read.
};

/// A .toml file has the lists delay_ns and power_db. Any other is CSV with those two columns, in
/// that order and those units unless a header says otherwise. Throws InputError.
TapTable read_tap_table(const std::filesystem::path& path);

}  // namespace utralab
