#include "common/control/live/access_policy.h"

#include <fmt/core.h>
#include <strings.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <climits>
#include <random>
#include <string_view>

#include "common/control/live/web_address.h"

namespace utralab {
namespace {

std::string random_token() {
  std::random_device entropy;
  return fmt::format("{:08x}{:08x}{:08x}{:08x}", entropy(), entropy(), entropy(), entropy());
}

/// Its time does not tell how much of a guess was right.
bool same_secret(std::string_view guess, std::string_view secret) {
  if (guess.size() != secret.size()) return false;
  int difference = 0;
  for (std::size_t i = 0; i < secret.size(); ++i) difference |= guess[i] ^ secret[i];
  return difference == 0;
}

/// What follows `start` in `text`, up to one of `ends`.
std::string_view value_after(std::string_view text, std::string_view start, std::string_view ends) {
  const std::size_t found = text.find(start);
  if (found == std::string::npos) return {};
  text.remove_prefix(found + start.size());
  return text.substr(0, text.find_first_of(ends));
}

/// Where the port's colon is, or else the size.
std::size_t end_of_host(const std::string& authority) {
  return authority.ends_with(']') ? authority.size()
                                  : std::min(authority.rfind(':'), authority.size());
}

/// Browsers share cookies among a host's ports, so each port has its own name.
std::string cookie_start(const HttpRequest& request) {
  const std::string authority = request.header("host");
  std::string port = authority.substr(end_of_host(authority));
  std::erase_if(port, [](char c) { return c < '0' || c > '9'; });
  return "utralab" + port + "=";
}

}  // namespace

AccessPolicy::AccessPolicy(const std::string& name, const std::string& ip, std::string token)
    : loopback_(is_loopback_ip(ip)), names_{"localhost", name}, token_(std::move(token)) {
  if (loopback_) return;
  names_.insert(names_.end(), {own_host_name(), own_host_name() + ".local"});
  if (token_.empty()) token_ = random_token();
}

std::optional<AccessPolicy::Refusal> AccessPolicy::refusal_of(const HttpRequest& request) const {
  const std::string host = request.header("host");
  if (!is_own_host(host)) {
    return Refusal{403, "the Host header does not name this machine; use its numeric address"};
  }
  if (request.headers.contains("origin") && request.header("origin") != "http://" + host) {
    return Refusal{403, "the Origin header is another site's"};
  }
  if (!token_.empty() && !has_token(request)) {
    return Refusal{401, "the token is missing or wrong; use the address that the program printed"};
  }
  return std::nullopt;
}

std::string AccessPolicy::cookie_for(const HttpRequest& request) const {
  return cookie_start(request) + token_ + "; HttpOnly; SameSite=Strict";
}

// Any port will do, since a tunnel may change it. A list of hosts must not pass for one.
bool AccessPolicy::is_own_host(const std::string& authority) const {
  if (authority.find_first_not_of("0123456789", end_of_host(authority) + 1) != std::string::npos) {
    return false;
  }
  std::string host = authority.substr(0, end_of_host(authority));
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  if (loopback_ ? is_loopback_ip(host) : is_numeric_host(host)) return true;
  return std::ranges::any_of(
      names_, [&](const std::string& name) { return strcasecmp(name.c_str(), host.c_str()) == 0; });
}

bool AccessPolicy::has_token(const HttpRequest& request) const {
  return same_secret(value_after(request.header("authorization"), "Bearer ", " "), token_) ||
         same_secret(value_after(request.target, "?token=", "&"), token_) ||
         same_secret(value_after(request.header("cookie"), cookie_start(request), ";"), token_);
}

std::string own_host_name() {
  std::array<char, HOST_NAME_MAX + 1> name{};
  gethostname(name.data(), HOST_NAME_MAX);
  return name.data();
}

}  // namespace utralab
