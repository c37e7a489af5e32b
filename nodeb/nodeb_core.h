// The Node B: one cell that serves one UE.
#pragma once

#include "common/phy/estimation/sync_monitor.h"
#include "common/phy/link_config.h"
#include "common/runtime/core.h"
#include "nodeb/downlink/cell_transmitter.h"
#include "nodeb/downlink/dpch_transmitter.h"
#include "nodeb/downlink/hsdsch_transmitter.h"
#include "nodeb/downlink/phase_flip.h"
#include "nodeb/mac/hsdsch_mac.h"
#include "nodeb/uplink/hsdpcch_receiver.h"
#include "nodeb/uplink/uplink_power_control.h"
#include "nodeb/uplink/uplink_rake.h"

namespace utralab {

/// The transmit stream starts with SFN 0. Its chip n is centred on sample 2 n + 24.
class NodeBCore final : public Core, private RakeListener {
 public:
  NodeBCore(const LinkConfig& config, CodingMode mode);

  int rx_antennas() const override { return config_.cell.rx_antennas; }
  int tx_antennas() const override { return config_.cell.antennas; }
  void receive(ConstSignals samples) override;
  void transmit(Signals samples) override;
  void skip(std::int64_t blocks) override;
  void serve_coding() override { hsdsch_.jobs().serve(); }
  void stop_coding() override { hsdsch_.jobs().stop(); }
  LinkStatus status() const override;

  /// For OfflineConfig::ideal_uplink, in place of receive().
  void receive_symbol(Symbol symbol, UplinkSymbol levels);
  ChipTime transmitted_chips() const { return next_block_.first_chip(); }
  /// Those applied from a recent slot's pilots on.
  std::optional<Steering> steering_from(Slot slot) const { return dpch_.steering_from(slot); }

 private:
  void take_pilots(Slot slot, bool signal_present, float es_n0) override;
  void take_fbi_bit(Slot slot, CombinedBit bit) override;
  void take_power_command(Slot slot, CombinedBit bits) override;
  void take_hsdpcch_bit(Symbol symbol, CombinedBit bit) override;
  void lose_uplink();
  void schedule(Subframe subframe);

  LinkConfig config_;
  CodePlan codes_;
  LinkStatus status_;

  UplinkRake rake_;
  SyncMonitor sync_;
  HsdpcchReceiver hsdpcch_;
  UplinkPowerControl power_control_;
  HsdschMac mac_;

  Block next_block_;
  CellTransmitter cell_;
  DpchTransmitter dpch_;
  HsdschTransmitter hsdsch_;
  PhaseFlip flip_;
};

}  // namespace utralab
