#include "tools/emulator/wire/network_namespace.h"

#include <fmt/core.h>
#include <ifaddrs.h>
#include <net/if.h>
#include <netinet/in.h>
#include <sched.h>
#include <sys/ioctl.h>

#include <cstring>
#include <fstream>
#include <system_error>

#include "common/base/error.h"
#include "tools/emulator/wire/socket.h"

namespace utralab::emulator {
namespace {

bool write_own_proc_file(const std::string& name, const std::string& text) {
  return static_cast<bool>(std::ofstream("/proc/self/" + name) << text << std::flush);
}

/// The user keeps their number, which is in the name of a simulated air.
bool unshare_as_ordinary_user() {
  const uid_t user = geteuid();
  const gid_t group = getegid();
  return unshare(CLONE_NEWUSER | CLONE_NEWNET) == 0 && write_own_proc_file("setgroups", "deny") &&
         write_own_proc_file("uid_map", fmt::format("{0} {0} 1", user)) &&
         write_own_proc_file("gid_map", fmt::format("{0} {0} 1", group));
}

bool set_up_loopback() {
  const Socket control(socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  ifreq device{};
  std::string_view("lo").copy(device.ifr_name, IFNAMSIZ);
  device.ifr_flags = IFF_UP;
  ifreq alias{};
  std::string_view("lo:1").copy(alias.ifr_name, IFNAMSIZ);
  sockaddr_in second{};
  second.sin_family = AF_INET;
  second.sin_addr.s_addr = htonl(INADDR_LOOPBACK + 1);
  std::memcpy(&alias.ifr_addr, &second, sizeof second);
  return ioctl(control.get(), SIOCSIFFLAGS, &device) == 0 &&
         ioctl(control.get(), SIOCSIFADDR, &alias) == 0;
}

}  // namespace

void enter_private_network() {
  if ((unshare(CLONE_NEWNET) == 0 || unshare_as_ordinary_user()) && set_up_loopback()) return;
  throw InputError(fmt::format(
      "cannot make a network namespace for the emulator: {}; allow user namespaces (sysctl "
      "user.max_user_namespaces, kernel.unprivileged_userns_clone and "
      "kernel.apparmor_restrict_unprivileged_userns), run as root, or use sim.transport=direct",
      std::generic_category().message(errno)));
}

bool uhd_can_resolve_loopback() {
  ifaddrs* list = nullptr;
  if (getifaddrs(&list) != 0) return true;
  bool found = false;
  for (const ifaddrs* each = list; each != nullptr; each = each->ifa_next) {
    if (each->ifa_addr == nullptr || each->ifa_addr->sa_family != AF_INET) continue;
    const in_addr address = reinterpret_cast<const sockaddr_in*>(each->ifa_addr)->sin_addr;
    found = found || address.s_addr != htonl(INADDR_LOOPBACK);
  }
  freeifaddrs(list);
  return found;
}

}  // namespace utralab::emulator
