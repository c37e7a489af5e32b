#include "common/control/live/web_address.h"

#include <arpa/inet.h>
#include <fmt/core.h>
#include <netdb.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cstdlib>
#include <memory>

#include "common/base/error.h"
#include "common/base/text.h"

namespace utralab {
namespace {

bool is_made_of(std::string_view text, std::string_view punctuation) {
  return std::ranges::all_of(text, [&](unsigned char c) {
    return std::isalnum(c) != 0 || punctuation.find(static_cast<char>(c)) != std::string::npos;
  });
}

std::string checked_token(std::string_view token) {
  constexpr std::size_t kShortest = 16;
  constexpr std::size_t kLongest = 256;
  if (token.size() < kShortest || token.size() > kLongest || !is_made_of(token, "-_")) {
    throw InputError(
        fmt::format("a token has {} to {} letters, digits, '-' and '_'", kShortest, kLongest));
  }
  return std::string(token);
}

}  // namespace

WebAddress WebAddress::parse(std::string_view flag, std::string_view text) {
  constexpr std::string_view kScheme = "http://";
  constexpr std::string_view kTokenQuery = "?token=";
  constexpr int kLastPort = 65535;
  WebAddress address;
  std::string_view rest = text.substr(text.starts_with(kScheme) ? kScheme.size() : 0);
  if (const std::size_t query = rest.find(kTokenQuery); query != std::string::npos) {
    address.token = checked_token(rest.substr(query + kTokenQuery.size()));
    rest = rest.substr(0, query);
  }
  if (rest.ends_with('/')) rest.remove_suffix(1);

  bool host_is_valid = true;
  if (const std::size_t colon = rest.rfind(':'); colon != std::string::npos) {
    const std::string_view host = rest.substr(0, colon);
    const bool bracketed = host.starts_with('[') && host.ends_with(']');
    address.host = bracketed ? host.substr(1, host.size() - 2) : host;
    host_is_valid =
        bracketed ? is_numeric_host(address.host) : !host.empty() && is_made_of(host, ".-_");
    rest = rest.substr(colon + 1);
  }
  const auto [end, error] = std::from_chars(rest.begin(), rest.end(), address.port);
  if (!host_is_valid || error != std::errc() || end != rest.end() || address.port < 0 ||
      address.port > kLastPort) {
    throw InputError(fmt::format(
        "{} cannot be {}; it takes PORT, HOST:PORT or http://HOST:PORT/, with a port up to {}",
        flag, in_quotes(text), kLastPort));
  }
  return address;
}

std::string WebAddress::authority() const {
  return host.find(':') == std::string::npos ? fmt::format("{}:{}", host, port)
                                             : fmt::format("[{}]:{}", host, port);
}

std::string WebAddress::url() const {
  return fmt::format("http://{}/{}{}", authority(), token.empty() ? "" : "?token=", token);
}

std::string WebAddress::resolve() const {
  if (is_numeric_host(host)) return host;
  addrinfo* found = nullptr;
  if (const int error = getaddrinfo(host.c_str(), nullptr, nullptr, &found); error != 0) {
    throw InputError(fmt::format("cannot find the host '{}': {}", host, gai_strerror(error)));
  }
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> list(found, freeaddrinfo);
  for (addrinfo* entry = found; entry != nullptr; entry = entry->ai_next) {
    if (entry->ai_family == AF_INET && found->ai_family != AF_INET) found = entry;
  }
  std::array<char, NI_MAXHOST> ip{};
  getnameinfo(found->ai_addr, found->ai_addrlen, ip.data(), ip.size(), nullptr, 0, NI_NUMERICHOST);
  return ip.data();
}

bool is_numeric_host(const std::string& host) {
  if (host.find('\0') != std::string::npos) return false;  // inet_pton() would stop there.
  in6_addr address{};
  return inet_pton(AF_INET, host.c_str(), &address) == 1 ||
         inet_pton(AF_INET6, host.c_str(), &address) == 1;
}

bool is_loopback_ip(const std::string& host) {
  return is_numeric_host(host) && (host.starts_with("127.") || host == "::1");
}

std::string token_from_environment() {
  const char* token = std::getenv("UTRALAB_TOKEN");
  if (token == nullptr || *token == '\0') return {};
  try {
    return checked_token(token);
  } catch (const InputError& error) {
    throw InputError(fmt::format("UTRALAB_TOKEN: {}", error.what()));
  }
}

}  // namespace utralab
