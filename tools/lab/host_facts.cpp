#include "tools/lab/host_facts.h"

#include <fmt/core.h>
#include <ifaddrs.h>
#include <netinet/in.h>
#include <sys/mman.h>
#include <unistd.h>

#include <chrono>
#include <fstream>
#include <memory>

#include "common/base/air_time.h"
#include "common/base/instruction_set.h"
#include "common/runtime/thread_group.h"

namespace utralab {
namespace {

namespace fs = std::filesystem;

template <class Value>
std::optional<Value> first_value_in(const fs::path& path) {
  Value value{};
  if (std::ifstream(path) >> value) return value;
  return std::nullopt;
}

std::optional<std::int64_t> number_in(const fs::path& path) {
  return first_value_in<std::int64_t>(path);
}

fs::directory_iterator entries_if_any(const fs::path& folder) {
  std::error_code absent;
  return {folder, absent};
}

/// Under the vendor numbers of Ettus and of NI.
bool is_b200(const fs::path& device) {
  const std::string id = first_value_in<std::string>(device / "idVendor").value_or("") + ':' +
                         first_value_in<std::string>(device / "idProduct").value_or("");
  return id == "2500:0020" || id == "3923:7814";
}

std::uint32_t ipv4_of(const sockaddr* address) {
  return ntohl(reinterpret_cast<const sockaddr_in*>(address)->sin_addr.s_addr);
}

std::vector<NetworkPort> network_ports() {
  ifaddrs* first = nullptr;
  if (getifaddrs(&first) != 0) return {};
  const std::unique_ptr<ifaddrs, void (*)(ifaddrs*)> owner(first, freeifaddrs);
  std::vector<NetworkPort> ports;
  for (const ifaddrs* port = first; port != nullptr; port = port->ifa_next) {
    if (port->ifa_addr == nullptr || port->ifa_addr->sa_family != AF_INET) continue;
    const fs::path folder = fs::path("/sys/class/net") / port->ifa_name;
    ports.push_back({port->ifa_name, ipv4_of(port->ifa_addr), ipv4_of(port->ifa_netmask),
                     number_in(folder / "mtu"), number_in(folder / "speed")});
  }
  return ports;
}

/// After a stall it goes on from the present, as a core does, so that one stall counts once.
void time_wake_ups(std::vector<double>& delays_s) {
  using Clock = std::chrono::steady_clock;
  const auto block = std::chrono::round<Clock::duration>(
      std::chrono::duration<double>(kBlockSamples / kSampleRateHz));
  const Clock::time_point end = Clock::now() + std::chrono::milliseconds(500);
  for (Clock::time_point due = Clock::now() + block; due < end;) {
    std::this_thread::sleep_until(due);
    const Clock::time_point now = Clock::now();
    delays_s.push_back(std::chrono::duration<double>(now - due).count());
    due = std::max(due, now) + block;
  }
}

}  // namespace

HostFacts read_host_files(const fs::path& root) {
  HostFacts facts;
  for (const auto& policy : entries_if_any(root / "sys/devices/system/cpu/cpufreq")) {
    if (const auto name = first_value_in<std::string>(policy.path() / "scaling_governor")) {
      facts.governors.push_back(*name);
    }
  }
  facts.rmem_max = number_in(root / "proc/sys/net/core/rmem_max");
  facts.wmem_max = number_in(root / "proc/sys/net/core/wmem_max");
  for (const auto& entry : entries_if_any(root / "sys/bus/usb/devices")) {
    const fs::path& device = entry.path();
    if (!is_b200(device)) continue;
    const fs::path node =
        root / fmt::format("dev/bus/usb/{:03}/{:03}", number_in(device / "busnum").value_or(0),
                           number_in(device / "devnum").value_or(0));
    facts.usb_radios.push_back(
        {number_in(device / "speed").value_or(0), access(node.c_str(), R_OK | W_OK) == 0});
  }
  return facts;
}

HostFacts gather_host_facts(int priority) {
  HostFacts facts = read_host_files("/");
  facts.cpus = usable_cpus();
  facts.instruction_set = instruction_sets().front();
  facts.ports = network_ports();
  facts.memory_lockable = lock_memory();
  munlockall();
  ThreadGroup threads;
  threads.spawn("wake-test", priority, [&] { time_wake_ups(facts.wake_delays_s); });
  facts.realtime_allowed = !threads.priority_refused();
  threads.join();
  return facts;
}

}  // namespace utralab
