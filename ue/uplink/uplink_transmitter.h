// The UE's uplink, locked to the downlink's timing and carrier (TS 25.213 4.2.1).
#pragma once

#include <optional>

#include "common/dsp/pulse_shaper.h"
#include "common/phy/link_config.h"
#include "common/phy/physical/dedicated_channels.h"
#include "ue/cell/cell_timing.h"
#include "ue/uplink/dpdch_transmitter.h"

namespace utralab {

class UplinkSource {
 public:
  virtual ~UplinkSource() = default;
  /// Asked in order, as late as the lead allows. Symbols that the radio lost are passed over.
  virtual UplinkSymbol uplink_symbol(Symbol symbol) = 0;
};

class UplinkTransmitter {
 public:
  /// `dpdch` may be null.
  explicit UplinkTransmitter(const LinkConfig& config, DpdchTransmitter* dpdch = nullptr);

  /// Makes the block that starts at `first_sample`.
  void transmit(SampleTime first_sample, const CellTiming& timing, UplinkSource& source,
                Signals samples);

 private:
  void spread(Symbol symbol, UplinkSymbol levels);

  DpdchTransmitter* dpdch_;
  double carrier_ratio_;
  SignalBuffer scrambling_;
  SlidingSignals chips_;
  PulseShaper shaper_;
  std::optional<SampleTime> next_sample_;
  double phase_rad_ = 0;
};

}  // namespace utralab
