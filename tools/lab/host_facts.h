// What Linux says of this host. Gathering it sends nothing and opens no radio.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace utralab {

struct NetworkPort {
  std::string name;
  std::uint32_t address = 0;  ///< IPv4 in host byte order, as is the mask.
  std::uint32_t mask = 0;
  std::optional<std::int64_t> mtu;
  std::optional<std::int64_t> speed_mbps;
};

struct UsbRadio {
  std::int64_t speed_mbps = 0;
  bool accessible = false;
};

struct HostFacts {
  int cpus = 0;
  std::string instruction_set;  ///< The best that it has.
  bool realtime_allowed = false;
  bool memory_lockable = false;
  std::vector<double> wake_delays_s;     ///< Of a thread that asked to wake once a block.
  std::vector<std::string> governors;    ///< One for each CPU that has any.
  std::optional<std::int64_t> rmem_max;  ///< Bytes, as is the next.
  std::optional<std::int64_t> wmem_max;
  std::vector<NetworkPort> ports;
  std::vector<UsbRadio> usb_radios;  ///< B200 and B210.
};

/// The facts that are in files: the governors, buffer limits and USB radios. `root` is "/".
HostFacts read_host_files(const std::filesystem::path& root);

/// All of them. It takes half a second, at SCHED_FIFO `priority` unless that is 0.
HostFacts gather_host_facts(int priority);

}  // namespace utralab
