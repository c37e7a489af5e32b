// The UE: it finds a cell of the test network, reads its SFN, and then runs the dedicated link.
#pragma once

#include <optional>
#include <utility>

#include "common/phy/estimation/sync_monitor.h"
#include "common/phy/link_config.h"
#include "common/runtime/core.h"
#include "ue/cell/active_set.h"
#include "ue/dedicated_link.h"
#include "ue/downlink/bch_receiver.h"
#include "ue/search/cell_acquisition.h"

namespace utralab {

class UeCore final : public Core, private UplinkSource {
 public:
  /// `config` is this UE's (config_of_ue()). The genie is for ideal verification and the true
  /// channel, and must outlive the core.
  UeCore(const LinkConfig& config, CodingMode mode, const Genie* genie = nullptr);

  int rx_antennas() const override { return config_.ue.antennas; }
  int tx_antennas() const override { return 1; }
  void receive(ConstSignals samples) override;
  void transmit(Signals samples) override;
  void skip(std::int64_t blocks) override;
  void forget_channel() override { cells_.forget_gains(); }
  void serve_coding() override { worker_.serve(); }
  void stop_coding() override { worker_.stop(); }
  Crew* crew() override { return &crew_; }
  int sheddable_steps() const override { return static_cast<int>(ReceiverEffort::least); }
  void shed_work(int steps) override { cells_.set_effort(static_cast<ReceiverEffort>(steps)); }
  LinkStatus status() const override { return status_; }
  PacketPort* packet_port(int /*ue*/) override { return packets_ ? &packets_->port : nullptr; }

  void describe(CoreSnapshot& snapshot) override;
  /// For any thread. `config` differs from the core's only in its DiversityConfig.
  static std::unique_ptr<LinkChange> prepare_change(const LinkConfig& config);
  void schedule_change(LinkChange& change) override;

  /// For OfflineConfig::ideal_uplink, in place of transmit(): the next uplink symbol whose time has
  /// come, if there is one.
  std::optional<std::pair<Symbol, UplinkSymbol>> next_uplink_symbol();

 private:
  enum class Stage { searching, reading_bch, on_foreign_cell, linked };

  struct PacketPath {
    PacketPath(MimoMode mimo, LinkStatus& status);

    PacketPort port;
    PacketSink downlink;
    DpdchTransmitter uplink;
  };

  UplinkSymbol uplink_symbol(Symbol symbol) override;
  void search(SampleTime first, ConstSignals samples);
  void camp_on(const FoundCell& cell, SampleTime now);
  void take(const EqualisedSlot& slot);
  void take_bch(const BchBlock& block);
  void leave_cell();

  LinkConfig config_;
  CodePlan codes_;
  LinkStatus status_;
  Stage stage_ = Stage::searching;
  SampleTime next_tx_sample_ = 0;

  Crew crew_;
  CodingWorker worker_;
  CellAcquisition acquisition_;

  ActiveSet cells_;
  SyncMonitor sync_;
  BchReceiver bch_;
  int scrambling_code_ = 0;
  int slots_without_link_ = 0;
  int foreign_blocks_ = 0;  ///< In a row.

  std::unique_ptr<PacketPath> packets_;  ///< Null without Traffic::ip.
  MacEhsReceiver mac_;
  std::unique_ptr<SharedChannelReceiver> hsdsch_;  ///< Null with Service::dch.
  DedicatedLink link_;
  UplinkTransmitter uplink_;
  Symbol next_ideal_symbol_;
};

}  // namespace utralab
