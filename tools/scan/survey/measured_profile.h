// The mean power of a cell's pilots against delay, as the matched filter gives it.
#pragma once

#include <vector>

#include "common/base/air_time.h"
#include "common/phy/estimation/path_set.h"

namespace utralab {

class MeasuredProfile {
 public:
  static constexpr int kPointsPerChip = 8;
  static constexpr int kPoints = kLags / 2 * kPointsPerChip;

  struct Peak {
    double delay_chips = 0;
    double power = 0;

    double delay_us() const { return 1e6 * delay_chips / kChipRateHz; }
  };

  /// Adds the power of one link, whose pilot was sent with this amplitude.
  void add(const ChannelPaths& channel, int link, float amplitude);
  /// Adds another profile, with its strongest path moved to delay 0.
  void add_centred(const MeasuredProfile& other);

  Peak at(int point) const;
  Peak strongest() const;
  /// The peaks, by delay, that are within 20 dB of the strongest and are not another's side lobe.
  /// Delays and powers are relative to the strongest.
  std::vector<Peak> paths() const;

 private:
  Peak peak_at(int point) const;

  std::vector<double> powers_ = std::vector<double>(kPoints);
};

}  // namespace utralab
