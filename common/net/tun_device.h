// A Linux TUN device: the host's IP stack sends packets into it, and takes those written to it.
#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "common/phy/mac/byte_packing.h"

namespace utralab {

struct TunConfig {
  std::string name;
  std::string network_namespace;  ///< As `ip netns` lists it; empty for the program's own.
  std::uint32_t address = 0;      ///< IPv4, in a /24 network.
};

class TunDevice {
 public:
  /// Makes the device, or takes one that exists. One with no address gets `address`, and is brought
  /// up. Throws InputError with a remedy.
  explicit TunDevice(const TunConfig& config);
  TunDevice(const TunDevice&) = delete;
  TunDevice& operator=(const TunDevice&) = delete;
  ~TunDevice();

  /// Waits briefly for a packet, and returns its bytes or none. One that does not fit is cut short.
  std::span<Byte> read(std::span<Byte> storage) const;
  /// False if the stack refused it. For any thread.
  bool write(std::span<const Byte> packet) const;

 private:
  int descriptor_ = -1;
};

}  // namespace utralab
