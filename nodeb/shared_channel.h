// One UE's HS-DSCH at the Node B, from its reports to its symbols. Each variant implements it.
#pragma once

#include <memory>
#include <optional>

#include "common/phy/mac/payload_source.h"
#include "common/phy/physical/code_plan.h"
#include "common/runtime/coding_worker.h"
#include "nodeb/downlink/dpch_transmitter.h"
#include "nodeb/mac/allocation.h"
#include "nodeb/uplink/combined_bit.h"

namespace utralab {

/// All of these outlive the channel.
struct SharedChannelParts {
  const LinkConfig& config;  ///< This UE's.
  const CodePlan& codes;
  const DpchTransmitter& dpch;  ///< It has the weights that the UE asked for.
  PayloadSource& payload;
  CodingWorker& worker;
  LinkStatus& status;  ///< The channel keeps its counts there, and notes the link as up.
  const TracePort& trace;
};

/// None of these calls allocates. Uplink bits come only while the uplink is in sync.
class SharedChannel {
 public:
  virtual ~SharedChannel() = default;

  /// The uplink is lost: drops every block and report.
  virtual void reset() = 0;

  virtual void take_hsdpcch_bit(Symbol symbol, CombinedBit bit) = 0;
  virtual void take_fbi_bit(Slot /*slot*/, CombinedBit /*bit*/) {}
  virtual void take_power_command(Slot /*slot*/, bool /*raise*/) {}

  /// Asked before each slot in which the cell could start an HS-SCCH. Empty unless a TTI of this
  /// channel can start then, and has something to carry.
  virtual std::optional<ChannelRequest> request(Slot now) = 0;
  /// After a request(), if the scheduler chose it. Empty if nothing fits.
  virtual std::optional<ChannelUsage> send(Slot now, const Allocation& allocation) = 0;

  /// Adds what is on the air in this block. Other UEs' channels may be on the grid already.
  virtual void add(DownlinkGrid& grid) = 0;
};

std::unique_ptr<SharedChannel> make_shared_channel(const SharedChannelParts& parts);

}  // namespace utralab
