// Both cores and the channel between them, in one thread.
#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <vector>

#include "common/control/settings/settings.h"
#include "common/runtime/core.h"
#include "common/runtime/link_figures.h"
#include "nodeb/nodeb_core.h"
#include "tools/channel/propagation.h"
#include "tools/linksim/link_genie.h"
#include "ue/ue_core.h"

namespace utralab {

/// The channel.* settings, sim.ue_ppm and the seed.
ChannelSettings make_channel_settings(const Settings& settings);

/// Throws the InputError that an OfflineLink with these settings would, at little cost.
void check_link_settings(const Settings& settings);

class OfflineLink {
 public:
  /// Sees each transmitted block, and may change it.
  using Tap = std::function<void(SampleTime first, Signals samples)>;

  OfflineLink(const LinkConfig& config, const ChannelSettings& channel,
              const Impairments& impairments = {});
  /// Throws InputError if the settings ask for faults, which only the simulated radio has.
  explicit OfflineLink(const Settings& settings);

  /// Before the first run, and with a real uplink: the cell's next UE, with fading of its own.
  void add_ue(const LinkConfig& config, ChannelSettings channel);

  void tap_downlink(Tap tap) { nodeb_end_.tap = std::move(tap); }
  void tap_uplink(Tap tap) { ue_end_.tap = std::move(tap); }

  /// The cores' marks, with receive_started and transmit_finished around their calls.
  TracePort& nodeb_trace() { return nodeb_.trace(); }
  TracePort& ue_trace() { return ue_.trace(); }
  /// Null without Traffic::ip.
  PacketPort* nodeb_packets() { return nodeb_.packet_port(0); }
  PacketPort* ue_packets() { return ue_.packet_port(0); }

  /// For snapshots and live changes, between runs.
  Core& nodeb_core() { return nodeb_; }
  Core& ue_core() { return ue_; }

  /// Goes on for at least this many of the UE's samples, and less than a block more.
  void run(SampleTime samples);

  const Propagation& downlink() const { return downlink_; }
  const LinkMeter& nodeb() const { return nodeb_end_.meter; }
  const LinkMeter& ue(int index = 0) const {
    return index == 0 ? ue_end_.meter : other_ues_.at(index - 1).end.meter;
  }

 private:
  struct End {
    End(Core& its_core, Propagation& its_incoming, Propagation& its_outgoing);

    Core& core;
    std::vector<Propagation*> incoming;  ///< The first brings the noise.
    std::vector<Propagation*> outgoing;
    SignalBuffer received;
    SignalBuffer transmitted;
    SampleTime received_end = 0;
    SampleTime transmitted_end = 0;
    Tap tap;
    LinkMeter meter;
  };

  struct OtherUe {
    OtherUe(const LinkConfig& config, const ChannelSettings& channel, const Core& nodeb);

    UeCore core;
    Propagation downlink;
    Propagation uplink;
    End end{core, downlink, uplink};
  };

  /// One block each way, if the other end has sent enough.
  void step(End& end) const;
  /// One block down, and at once the uplink's bits whose time has come.
  void step_with_ideal_uplink();
  void observe();

  int lead_samples_;
  bool ideal_uplink_;
  NodeBCore nodeb_;
  std::unique_ptr<ChipRateChannel> chip_rate_channel_;  ///< Null at two samples a chip.
  Propagation downlink_;
  LinkGenie genie_;
  UeCore ue_;
  Propagation uplink_;
  End nodeb_end_;
  End ue_end_;
  std::deque<OtherUe> other_ues_;
};

}  // namespace utralab
