#include "common/net/tun_device.h"

#include <arpa/inet.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <linux/if_tun.h>
#include <net/if.h>
#include <poll.h>
#include <sched.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cstring>
#include <future>
#include <system_error>
#include <utility>

#include "common/base/error.h"

namespace utralab {
namespace {

class Descriptor {
 public:
  explicit Descriptor(int number) : number_(number) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() {
    if (number_ >= 0) close(number_);
  }
  int get() const { return number_; }
  int release() { return std::exchange(number_, -1); }

 private:
  int number_;
};

std::string last_error() { return std::generic_category().message(errno); }

void enter_namespace(const std::string& name) {
  const Descriptor file(open(("/run/netns/" + name).c_str(), O_RDONLY | O_CLOEXEC));
  if (file.get() < 0) {
    throw InputError(
        fmt::format("there is no network namespace '{0}'; make it with `ip netns add {0}`", name));
  }
  if (setns(file.get(), CLONE_NEWNET) != 0) {
    throw InputError(fmt::format("cannot enter the network namespace '{}': {}; run as root", name,
                                 last_error()));
  }
}

ifreq request_for(const std::string& device) {
  ifreq request{};
  device.copy(request.ifr_name, sizeof request.ifr_name - 1);
  return request;
}

bool set_address(int socket, const std::string& device, unsigned long what, std::uint32_t value) {
  ifreq request = request_for(device);
  sockaddr_in address{};
  address.sin_family = AF_INET;
  address.sin_addr.s_addr = htonl(value);
  std::memcpy(&request.ifr_addr, &address, sizeof address);
  return ioctl(socket, what, &request) == 0;
}

bool bring_up(const TunConfig& config) {
  constexpr std::uint32_t kMask = 0xFFFFFF00;
  const Descriptor control(socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  ifreq request = request_for(config.name);
  if (ioctl(control.get(), SIOCGIFADDR, &request) == 0) return true;
  if (!set_address(control.get(), config.name, SIOCSIFADDR, config.address) ||
      !set_address(control.get(), config.name, SIOCSIFNETMASK, kMask) ||
      ioctl(control.get(), SIOCGIFFLAGS, &request) != 0) {
    return false;
  }
  request.ifr_flags |= IFF_UP;
  return ioctl(control.get(), SIOCSIFFLAGS, &request) == 0;
}

int open_tun(const TunConfig& config) {
  if (!config.network_namespace.empty()) enter_namespace(config.network_namespace);
  Descriptor device(open("/dev/net/tun", O_RDWR | O_CLOEXEC | O_NONBLOCK));
  if (device.get() < 0) {
    throw InputError("cannot open /dev/net/tun: " + last_error() + "; run `modprobe tun` as root");
  }
  ifreq request = request_for(config.name);
  request.ifr_flags = IFF_TUN | IFF_NO_PI;
  if (ioctl(device.get(), TUNSETIFF, &request) == 0 && bring_up(config)) return device.release();
  if (errno == EBUSY || errno == EINVAL) {
    throw InputError(
        fmt::format("the network device '{}' is in use; choose another ip.device", config.name));
  }
  throw InputError(fmt::format(
      "cannot set up the network device '{0}': {1}; run as root, or have root make it with "
      "`ip tuntap add {0} mode tun user $USER`, give it an address and bring it up",
      config.name, last_error()));
}

}  // namespace

// Entering a namespace moves the calling thread, so one is started for it.
TunDevice::TunDevice(const TunConfig& config)
    : descriptor_(std::async(std::launch::async, open_tun, config).get()) {}

TunDevice::~TunDevice() { close(descriptor_); }

std::span<Byte> TunDevice::read(std::span<Byte> storage) const {
  constexpr int kWaitMs = 50;
  const ssize_t size = ::read(descriptor_, storage.data(), storage.size());
  if (size > 0) return storage.first(std::min<std::size_t>(size, storage.size()));
  // A device that has been deleted is always ready, with an error.
  pollfd wanted{.fd = errno == EAGAIN ? descriptor_ : -1, .events = POLLIN, .revents = 0};
  poll(&wanted, 1, kWaitMs);
  return {};
}

bool TunDevice::write(std::span<const Byte> packet) const {
  return ::write(descriptor_, packet.data(), packet.size()) == std::ssize(packet);
}

}  // namespace utralab
