// The HS-DSCH at the UE, from equalised slots to its answers and reports. Each variant implements
// it.
#pragma once

#include <memory>

#include "common/feedback/scheme.h"
#include "common/phy/mac/mac_ehs_receiver.h"
#include "common/phy/physical/code_plan.h"
#include "common/phy/physical/dedicated_channels.h"
#include "common/runtime/coding_worker.h"
#include "common/runtime/core_snapshot.h"
#include "ue/cell/cell_receiver.h"

namespace utralab {

/// All of these outlive the receiver.
struct SharedChannelReceiverParts {
  const LinkConfig& config;
  const CodePlan& codes;
  CellReceiver& cell;
  MacEhsReceiver& mac;  ///< It takes the decoded blocks, on the worker's thread alone.
  CodingWorker& worker;
  LinkStatus& status;  ///< The receiver keeps its counts there, and notes the link as up.
  const TracePort& trace;
};

/// The state of the UE's closed loop, after a slot's dedicated pilots.
struct BeamState {
  const Scheme& scheme;
  const WeightDecoder& verified;   ///< The Node B's decoder, as those pilots show it.
  const WeightDecoder& requested;  ///< The same, if it misreads nothing and has every bit sent.
};

/// Its slots and symbols count from SFN 0. None of these calls allocates.
class SharedChannelReceiver {
 public:
  virtual ~SharedChannelReceiver() = default;

  /// Forgets the blocks of an earlier link.
  virtual void start_link() = 0;
  /// While there is no link: counts and frees the jobs that have finished.
  virtual void drain() = 0;

  /// `applied` is the DPCH's precoding up to this slot's pilots. Slots come in order, but the radio
  /// may have lost some.
  virtual void take(const EqualisedSlot& slot, const Precoding& applied) = 0;
  /// Follows take(), and measures for the reports. The equaliser has been told to expect the
  /// HS-PDSCH on the verified beam; a variant that sends otherwise corrects that here.
  virtual void measure(const EqualisedSlot& slot, const BeamState& beam) = 0;

  /// Over the DPCCH's amplitude; 0 for silence. Asked in order, as late as the lead allows.
  virtual float hsdpcch_level(Symbol symbol) = 0;
  /// For the FBI field, where the scheme leaves it free.
  virtual Bit spare_fbi_bit(Slot /*uplink_slot*/) { return 0; }
  /// The TPC command for a DPCH whose power is fixed. A variant may have a use for it.
  virtual bool spare_power_command(Slot uplink_slot) { return idle_power_command(uplink_slot); }

  /// From the next slot on. Live changes are refused for a variant that does not follow them.
  virtual void change_scheme(const Scheme& /*scheme*/) {}
  /// Adds its recent blocks.
  virtual void describe(DownlinkSnapshot& /*snapshot*/) const {}
};

std::unique_ptr<SharedChannelReceiver> make_shared_channel_receiver(
    const SharedChannelReceiverParts& parts);

}  // namespace utralab
