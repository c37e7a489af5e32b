// Measures a radio's TX-to-RX offset and each antenna's delay, through cables from all of its
// transmit ports to its receive ports. It uses the link's own sample path, corrections included.
#pragma once

#include <optional>
#include <vector>

#include "common/radio/usrp/radio_config.h"
#include "tools/lab/finding.h"

namespace utralab {

struct CalibratedAntenna {
  double level_dbfs = 0;
  std::optional<double> delay_s;  ///< Behind the first live one. Empty for a dead antenna.
};

struct LoopbackCalibration {
  /// These two describe the bare radio, whatever corrections were in use.
  double offset_samples = 0;
  std::vector<CalibratedAntenna> tx;
  std::vector<CalibratedAntenna> rx;
  /// For each live transmit antenna: how late it was with the corrections in use.
  std::vector<double> residuals_samples;
  Findings findings;  ///< With a problem among them, the figures must not be used.
};

/// Transmits for about 50 ms. `config` has one carrier for both directions. `priority` is one of
/// SCHED_FIFO, or 0.
LoopbackCalibration calibrate_loopback(const RadioConfig& config, int priority);

}  // namespace utralab
