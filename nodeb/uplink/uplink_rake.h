// The Node B's searcher and rake for one UE: from samples to soft DPCCH and HS-DPCCH bits.
#pragma once

#include <array>
#include <vector>

#include "common/dsp/matched_filter.h"
#include "common/dsp/sliding_signals.h"
#include "common/phy/estimation/channel_estimator.h"
#include "common/phy/estimation/symbol_correlator.h"
#include "common/phy/link_config.h"
#include "nodeb/uplink/combined_bit.h"

namespace utralab {

class RakeListener {
 public:
  virtual ~RakeListener() = default;

  /// At the end of each slot's pilots. `es_n0` is that of a pilot bit.
  virtual void take_pilots(Slot slot, bool signal_present, float es_n0) = 0;
  /// As soon as the bit ends.
  virtual void take_fbi_bit(Slot slot, CombinedBit bit) = 0;
  /// Both TPC bits together, as soon as they end.
  virtual void take_power_command(Slot slot, CombinedBit bits) = 0;
  /// In order, once the pilots after the bit have improved its channel estimate.
  virtual void take_hsdpcch_bit(Symbol symbol, CombinedBit bit) = 0;
};

class ChipListener {
 public:
  virtual ~ChipListener() = default;

  /// With each HS-DPCCH bit: the same symbol's DPCCH bit, and its chips after combining and
  /// descrambling. Their real parts are the I branch, and a sum of them scales as a CombinedBit.
  virtual void take_chips(Symbol symbol, CombinedBit dpcch_bit, ConstSignal chips) = 0;
};

class UplinkRake {
 public:
  /// `frame_start_sample` is where uplink chip 0 would lie with no propagation delay.
  UplinkRake(const LinkConfig& config, SampleTime frame_start_sample, RakeListener& listener,
             ChipListener* chip_listener = nullptr);

  /// Up to kBlockSamples.
  void receive(ConstSignals samples);
  void skip(SampleTime samples);
  void forget_gains() { estimator_.forget_gains(); }

 private:
  struct StoredSymbol {
    SignalBuffer profiles;
    TileMask tiles = 0;
    float noise_power = 0;  ///< Of a lag.
  };
  enum Code { dpcch_code, hsdpcch_code };

  MatchedFilter::Window next_window() const;
  void start_at(Slot slot);
  float filter_chips();
  void process(Symbol symbol, float chip_power);
  void add_pilot(Symbol symbol);
  void finish_pilots(Slot slot);
  void hand_over(Symbol symbol);
  ConstSignal combine_chips(Symbol symbol);
  CombinedBit combine(Symbol symbol, Code code) const;
  StoredSymbol& stored(Symbol symbol) { return symbols_[floor_mod(symbol.index, kSymbolsPerSlot)]; }
  const StoredSymbol& stored(Symbol symbol) const {
    return symbols_[floor_mod(symbol.index, kSymbolsPerSlot)];
  }

  int antennas_;
  SampleTime zero_lag_sample_;
  RakeListener& listener_;
  ChipListener* chip_listener_;
  SignalBuffer scrambling_;
  SlidingSignals samples_;
  MatchedFilter filter_;
  SlidingSignals branches_;
  SymbolCorrelator correlator_;
  ChannelEstimator estimator_;
  ChannelPaths channel_;
  Symbol first_symbol_;
  std::array<StoredSymbol, kSymbolsPerSlot> symbols_;

  std::vector<ConstSignal> fingers_;
  std::vector<Complex> finger_weights_;
  SignalBuffer combined_{1, kSymbolChips};
};

}  // namespace utralab
