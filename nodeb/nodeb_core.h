// The Node B: one cell that serves up to four UEs, or two cells that one UE selects between.
#pragma once

#include <memory>
#include <vector>

#include "common/phy/link_config.h"
#include "common/runtime/coding_worker.h"
#include "common/runtime/core.h"
#include "nodeb/channel_sharing.h"
#include "nodeb/downlink/cell_transmitter.h"
#include "nodeb/downlink/pair_phasing.h"
#include "nodeb/downlink/phase_flip.h"
#include "nodeb/ue_context.h"

namespace utralab {

struct NodeBChange;

/// The transmit stream starts with SFN 0. Its chip n is centred on sample 2 n + 24. The status, the
/// trace and the offline calls are those of the first UE.
class NodeBCore final : public Core {
 public:
  NodeBCore(const LinkConfig& config, CodingMode mode);

  int rx_antennas() const override { return config_.cell.rx_antennas; }
  int tx_antennas() const override {
    return config_.cell.antennas * cell_count(config_.cell_selection);
  }
  void receive(ConstSignals samples) override;
  void transmit(Signals samples) override;
  void skip(std::int64_t blocks) override;
  void forget_channel() override;
  void serve_coding() override { worker_.serve(); }
  void stop_coding() override { worker_.stop(); }
  LinkStatus status() const override { return status_of(0); }
  PacketPort* packet_port(int ue) override { return ues_[ue]->packet_port(); }
  LinkStatus status_of(int ue) const { return ues_[ue]->status(); }

  void describe(CoreSnapshot& snapshot) override;
  /// For any thread. `config` differs from the core's only in its DiversityConfig.
  static std::unique_ptr<LinkChange> prepare_change(const LinkConfig& config);
  void schedule_change(LinkChange& change) override;

  /// For OfflineConfig::ideal_uplink, in place of receive().
  void receive_symbol(Symbol symbol, UplinkSymbol levels) {
    ues_[0]->receive_symbol(symbol, levels);
  }
  ChipTime transmitted_chips() const { return next_block_.first_chip(); }
  /// What PairPhasing has turned each antenna by.
  Weights antenna_phases() const { return {1, pair_phase_, 1, std::conj(pair_phase_)}; }
  /// Those applied from a recent slot's pilots on.
  std::optional<Steering> steering_from(Slot slot) const {
    return ues_[0]->dpch().steering_from(slot);
  }

 private:
  void schedule(Slot slot);
  void judge_pair_phases();
  void make_due_change(Slot now);

  LinkConfig config_;
  CodingWorker worker_;
  TracePort no_trace_;
  std::vector<std::unique_ptr<UeContext>> ues_;
  ChannelSharing sharing_;

  Block next_block_;
  std::vector<std::unique_ptr<CellTransmitter>> cells_;
  PairPhasing phasing_;
  Complex pair_phase_ = 1;
  PhaseFlip flip_;
  NodeBChange* change_ = nullptr;  ///< One that waits for its frame.
};

}  // namespace utralab
