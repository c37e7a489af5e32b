// All that the Node B keeps for one UE: its uplink receiver, its DPCH and its HS-DSCH.
#pragma once

#include <memory>

#include "common/feedback/cell_selection.h"
#include "common/phy/estimation/sync_monitor.h"
#include "nodeb/mac/packet_source.h"
#include "nodeb/shared_channel.h"
#include "nodeb/uplink/dpdch_receiver.h"
#include "nodeb/uplink/uplink_power_control.h"
#include "nodeb/uplink/uplink_rake.h"

namespace utralab {

class UeContext final : private RakeListener {
 public:
  /// `config` is this UE's. `frame_start_sample` is as for UplinkRake.
  UeContext(const LinkConfig& config, SampleTime frame_start_sample, CodingWorker& worker,
            const TracePort& trace);

  void receive(ConstSignals samples);
  /// For OfflineConfig::ideal_uplink, in place of receive().
  void receive_symbol(Symbol symbol, UplinkSymbol levels);
  void skip(SampleTime samples);
  void forget_channel() { rake_.forget_gains(); }

  /// Null with Service::dch, and while the uplink is not found.
  SharedChannel* schedulable_channel() {
    return status_.state == LinkState::searching ? nullptr : hsdsch_.get();
  }
  /// The cell whose grid add() must get in this slot. Slots come in order.
  int serving_cell(Slot slot);
  void add(DownlinkGrid& grid);

  LinkStatus status() const;
  const DpchTransmitter& dpch() const { return dpch_; }
  DpchTransmitter& dpch() { return dpch_; }
  /// Null without Traffic::ip.
  PacketPort* packet_port() { return packets_ ? &packets_->port : nullptr; }

 private:
  struct PacketPath {
    PacketPath(std::uint64_t seed, CodingWorker& worker, LinkStatus& status);

    PacketPort port;
    PacketSource downlink;
    DpdchReceiver uplink;
  };

  void take_pilots(Slot slot, bool signal_present, float es_n0) override;
  void take_fbi_bit(Slot slot, CombinedBit bit) override;
  void take_power_command(Slot slot, CombinedBit bits) override;
  void take_hsdpcch_bit(Symbol symbol, CombinedBit bit) override;
  void lose_uplink();

  LinkConfig config_;
  CodePlan codes_;
  LinkStatus status_;
  const TracePort& trace_;
  std::unique_ptr<PacketPath> packets_;

  UplinkRake rake_;
  SyncMonitor sync_;
  UplinkPowerControl power_control_;
  CellSelector selector_;

  DpchTransmitter dpch_;
  TestPayloadSource test_payload_;
  std::unique_ptr<SharedChannel> hsdsch_;
};

}  // namespace utralab
