// The HS-DSCH of TS 25.212 at the Node B: it joins a UE's HS-DPCCH, MAC and transmitter.
#pragma once

#include "nodeb/downlink/hsdsch_transmitter.h"
#include "nodeb/mac/hsdsch_mac.h"
#include "nodeb/shared_channel.h"
#include "nodeb/uplink/hsdpcch_receiver.h"

namespace utralab {

class StandardHsdsch final : public SharedChannel {
 public:
  explicit StandardHsdsch(const SharedChannelParts& parts);

  void reset() override { mac_.reset(); }
  void take_hsdpcch_bit(Symbol symbol, CombinedBit bit) override;
  std::optional<ChannelRequest> request(Slot now) override;
  std::optional<ChannelUsage> send(Slot now, const Allocation& allocation) override;
  void add(DownlinkGrid& grid) override;

 private:
  SharedChannelParts parts_;
  HsdpcchReceiver hsdpcch_;
  HsdschMac mac_;
  HsdschTransmitter transmitter_;
  std::optional<Subframe> ungranted_;  ///< Open to this UE, and so far not given to it.
};

}  // namespace utralab
