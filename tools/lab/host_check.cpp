#include "tools/lab/host_check.h"

#include <arpa/inet.h>
#include <fmt/core.h>

#include <algorithm>

#include "common/base/text.h"
#include "common/radio/usrp/uhd_radio.h"

namespace utralab {
namespace {

constexpr int kWireBytesPerSample = 4;
constexpr int kPacketHeaderBytes = 20 + 8 + 16;    // IPv4, UDP, and CHDR with a timestamp.
constexpr std::int64_t kSocketBytes = 33'554'432;  // The UHD manual's, for an X3x0.
constexpr double kUsableShareOfLink = 0.9;
constexpr double kMostLateWakeUps = 0.01;

/// `remedy` counts only if not `well`.
Finding judged(bool well, CheckVerdict otherwise, std::string subject, std::string text,
               std::string remedy) {
  return {well ? CheckVerdict::ok : otherwise, std::move(subject), std::move(text),
          well ? "" : std::move(remedy)};
}

double load_mbps(int channels) { return channels * kSampleRateHz * kWireBytesPerSample * 8 / 1e6; }

void check_processor(const HostFacts& host, Findings& findings) {
  findings.push_back(judged(host.cpus >= 2, CheckVerdict::warning, "CPUs",
                            fmt::format("{} usable", host.cpus),
                            "give each end two or more, so that coding runs beside the core"));
  findings.push_back(judged(host.instruction_set != "portable" && host.instruction_set != "sse4",
                            CheckVerdict::warning, "vectors", host.instruction_set,
                            "use a CPU with AVX2 or NEON, or lower the rate with ue.category"));
  if (host.governors.empty()) return;
  const auto slow =
      std::ranges::find_if(host.governors, [](const auto& name) { return name != "performance"; });
  const bool well = slow == host.governors.end();
  findings.push_back(judged(well, CheckVerdict::warning, "governor", well ? "performance" : *slow,
                            "run: cpupower frequency-set -g performance"));
}

void check_scheduling(const HostFacts& host, const HostNeeds& needs, Findings& findings) {
  if (needs.realtime) {
    findings.push_back(
        judged(host.realtime_allowed, CheckVerdict::warning, "priority",
               host.realtime_allowed ? "SCHED_FIFO allowed" : "SCHED_FIFO refused",
               "add `USER - rtprio 99` to /etc/security/limits.conf, and log in anew"));
    findings.push_back(
        judged(host.memory_lockable, CheckVerdict::warning, "memory",
               host.memory_lockable ? "can be locked" : "cannot be locked",
               "add `USER - memlock unlimited` to /etc/security/limits.conf, and log in anew"));
  }
  if (host.wake_delays_s.empty()) return;
  // The other half of the lead is for the work and the transport.
  const auto late = std::ranges::count_if(
      host.wake_delays_s, [&](double delay_s) { return delay_s > needs.lead_s / 2; });
  const double share = static_cast<double>(late) / static_cast<double>(host.wake_delays_s.size());
  findings.push_back(
      judged(share <= kMostLateWakeUps, CheckVerdict::warning, "wake-ups",
             fmt::format("{} of {} later than half of the {:.0f} us lead; the worst by {:.0f} us",
                         late, host.wake_delays_s.size(), needs.lead_s * 1e6,
                         std::ranges::max(host.wake_delays_s) * 1e6),
             "stop other programs, allow real-time priority, or raise radio.tx_lead_us"));
}

void check_usb(const HostFacts& host, const HostNeeds& needs, Findings& findings) {
  if (host.usb_radios.empty()) {
    findings.push_back({CheckVerdict::problem, "USB", "no B210 is attached",
                        "plug it into a USB 3 port, or give --pose to try the simulated one"});
  }
  for (const UsbRadio& radio : host.usb_radios) {
    findings.push_back(judged(radio.accessible, CheckVerdict::problem, "USB",
                              radio.accessible ? "a B210 is attached" : "no right to open the B210",
                              "install the udev rules of uhd-host, and plug it in again"));
    // Its boot loader always speaks USB 2, so this cannot be a refusal.
    findings.push_back(judged(
        radio.speed_mbps >= 5000, CheckVerdict::warning, "USB speed",
        fmt::format("{} Mbit/s, for {:.0f} each way", radio.speed_mbps, load_mbps(needs.channels)),
        "check again once UHD has loaded its firmware; if it stays, use a USB 3 port and cable"));
  }
}

void check_address(const HostFacts& host, const HostNeeds& needs, const std::string& text,
                   Findings& findings) {
  in_addr parsed{};
  if (inet_pton(AF_INET, text.c_str(), &parsed) != 1) {
    findings.push_back({CheckVerdict::warning, "network",
                        in_quotes(text) + " is no IPv4 address, so its port was not checked",
                        "give the radio's address in numbers in radio.args"});
    return;
  }
  const auto port = std::ranges::find_if(host.ports, [&](const NetworkPort& candidate) {
    return ((candidate.address ^ ntohl(parsed.s_addr)) & candidate.mask) == 0;
  });
  if (port == host.ports.end()) {
    findings.push_back({CheckVerdict::problem, "network",
                        "no port of this host is on the subnet of " + text,
                        "give the port that leads to the radio an address there, or give the "
                        "radio's own address in radio.args"});
    return;
  }
  const RadioHardware& hardware = needs.profile.hardware;
  const int packet_bytes = hardware.packet_samples * kWireBytesPerSample + kPacketHeaderBytes;
  if (port->mtu) {
    findings.push_back(judged(
        *port->mtu >= packet_bytes, CheckVerdict::warning, "MTU",
        fmt::format("{} on {}, for packets of {} bytes", *port->mtu, port->name, packet_bytes),
        fmt::format("run: ip link set {} mtu 9000", port->name)));
  }
  if (port->speed_mbps.value_or(0) <= 0) return;
  const int on_board =
      hardware.channels() > 0 ? hardware.channels() / hardware.boards : kMaxAntennas;
  const double load = load_mbps(std::min(needs.channels, on_board));
  findings.push_back(judged(
      load <= kUsableShareOfLink * static_cast<double>(*port->speed_mbps), CheckVerdict::problem,
      "link speed", fmt::format("{} Mbit/s on {}, for {:.0f}", *port->speed_mbps, port->name, load),
      "use the radio's 10 GbE port, or fewer antennas"));
}

void check_ethernet(const HostFacts& host, const HostNeeds& needs, Findings& findings) {
  for (const auto& [key, value] : needs.profile.device_args) {
    if (key.starts_with("addr")) check_address(host, needs, value, findings);
  }
  if (!host.rmem_max || !host.wmem_max) return;
  const std::int64_t least = std::min(*host.rmem_max, *host.wmem_max);
  findings.push_back(judged(
      least >= kSocketBytes, CheckVerdict::warning, "socket buffers",
      fmt::format("{} bytes", least),
      fmt::format("run: sysctl -w net.core.rmem_max={0} net.core.wmem_max={0}", kSocketBytes)));
}

}  // namespace

Findings check_host(const HostFacts& host, const HostNeeds& needs) {
  Findings findings;
  check_processor(host, findings);
  check_scheduling(host, needs, findings);
  if (needs.profile.transport == "usb") check_usb(host, needs, findings);
  if (needs.profile.transport == "ethernet") check_ethernet(host, needs, findings);
  for (const std::string& image : needs.profile.host_images) {
    const bool found = uhd_has_image(image);
    findings.push_back(judged(found, CheckVerdict::problem, "image",
                              image + (found ? "" : " is missing"),
                              "run: " + needs.profile.download_command));
  }
  return findings;
}

}  // namespace utralab
