// Both cores over a flat channel, with damage done to what one of them receives.
#pragma once

#include <memory>

#include "common/base/random.h"
#include "common/control/role.h"
#include "common/dsp/sliding_signals.h"
#include "common/runtime/core.h"
#include "common/runtime/core_snapshot.h"
#include "tests/fuzz/cores/damage.h"

namespace utralab {

/// Its calls throw if an end sends or reports what is not finite, or sends too much power.
class DamagedLink {
 public:
  DamagedLink(const LinkConfig& config, Role victim, float downlink_snr_db);

  void run(const Damage& damage);
  /// With no damage, until both ends are up and the UE gets new data. False if that takes longer.
  bool run_until_data_flows(double most_seconds);

 private:
  struct End {
    End(std::unique_ptr<Core> its_core, float its_noise_rms);

    std::unique_ptr<Core> core;
    float noise_rms;
    SlidingSignals air;  ///< At its antennas.
    SignalBuffer sent;
    SignalBuffer heard;
  };

  void run_block(const Damage& damage);
  void send(End& from, End& to, bool is_silent);
  void hear(End& end, const Damage& damage, int samples);
  ConstSignals some_noise(int samples);

  Random random_{1};
  SignalBuffer noise_;
  int lead_samples_;
  End nodeb_;
  End ue_;
  End& victim_;
  SignalBuffer stretch_;  ///< For Damage::Kind::repeat.
  SampleTime heard_until_ = 0;
  CoreSnapshot snapshot_;
};

}  // namespace utralab
