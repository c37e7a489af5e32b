#include "common/control/settings/ip_settings.h"

#include <arpa/inet.h>
#include <fmt/core.h>
#include <net/if.h>

#include <algorithm>
#include <set>
#include <sstream>

#include "common/base/error.h"
#include "common/control/settings/conditions.h"
#include "common/phy/link_config.h"

namespace utralab {
namespace {

/// Such a name is safe in a path, and in a command that a message suggests.
std::string plain_name(std::string_view key, const std::string& name, std::size_t most_letters) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '-' || c == '_' || c == '.';
  };
  if (name.empty() || name.size() > most_letters || name[0] == '.' || name[0] == '-' ||
      !std::ranges::all_of(name, is_plain)) {
    throw InputError(fmt::format(
        "{} has '{}'; a name is 1 to {} letters, digits, '-', '_' or '.', and starts with neither "
        "'-' nor '.'",
        key, name, most_letters));
  }
  return name;
}

std::string namespace_of(const Settings& settings, Role role, int ue) {
  constexpr std::size_t kMostLetters = 64;
  const char* key = role == Role::nodeb ? "ip.nodeb_netns" : "ip.ue_netns";
  if (!settings.is_set(key)) return "";
  if (role == Role::nodeb) return plain_name(key, settings.text(key), kMostLetters);
  std::string list = settings.text(key);
  std::ranges::replace(list, ',', ' ');
  std::istringstream words(list);
  std::string name;
  for (int n = 0; n <= ue; ++n) {
    if (!(words >> name)) {
      throw InputError(fmt::format("ip.ue_netns has no name for the UE with index {}", ue));
    }
  }
  return plain_name(key, name, kMostLetters);
}

std::uint32_t nodeb_address(const Settings& settings) {
  constexpr std::uint32_t kLastHost = 254;
  const std::string& text = settings.text("ip.address");
  in_addr parsed{};
  const bool is_valid = inet_pton(AF_INET, text.c_str(), &parsed) == 1;
  const std::uint32_t address = ntohl(parsed.s_addr);
  if (const std::uint32_t host = address & 0xFF;
      !is_valid || host < 1 || host + kMaxUes > kLastHost) {
    throw InputError(
        fmt::format("ip.address is '{}'; it must be an IPv4 address that ends in 1 to {}", text,
                    kLastHost - kMaxUes));
  }
  return address;
}

}  // namespace

Options ip_options() {
  const Scope ip{use::kPrograms, {when::is("traffic", {"ip"})}};
  return {
      {"traffic",
       Choices{{"test", "ip"}},
       "test",
       "test fills the HS-DSCH with data that the UE checks. ip carries the packets of a TUN "
       "device at each end, with a DPDCH of 384 kbit/s for the uplink.",
       {use::kPrograms}},
      {"ip.address", TextType{}, "10.77.0.1",
       "The Node B's address, in a /24 network. The UEs have those that follow it.", ip},
      {"ip.device", TextType{}, "utra0", "Name of each end's TUN device.", ip},
      {"ip.nodeb_netns", TextType{}, std::nullopt,
       "Network namespace for the Node B's device. Unset, it is the program's own.", ip},
      {"ip.ue_netns", TextType{}, std::nullopt,
       "The same for the UEs, as one name for each, with commas between.", ip},
  };
}

TunConfig make_tun_config(const Settings& settings, Role role, int ue) {
  return {.name = plain_name("ip.device", settings.text("ip.device"), IFNAMSIZ - 1),
          .network_namespace = namespace_of(settings, role, ue),
          .address = nodeb_address(settings) + (role == Role::ue ? ue + 1 : 0)};
}

void require_separate_namespaces(const Settings& settings) {
  std::set<std::string> used{make_tun_config(settings, Role::nodeb, 0).network_namespace};
  for (int ue = 0; ue < settings.integer("cell.ues"); ++ue) {
    if (!used.insert(namespace_of(settings, Role::ue, ue)).second) {
      throw InputError(
          "with traffic=ip each end needs its own network namespace, or packets would not cross "
          "the air; run `ip netns add ue0` and set ip.ue_netns=ue0");
    }
  }
}

}  // namespace utralab
