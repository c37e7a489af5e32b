// Where a dashboard is served.
#pragma once

#include <string>
#include <string_view>

namespace utralab {

struct WebAddress {
  std::string host = "127.0.0.1";  ///< As the user wrote it, without an IPv6 address's brackets.
  int port = 0;
  std::string token{};

  /// From PORT, HOST:PORT, or a URL as url() writes it. Throws an InputError that names `flag`.
  static WebAddress parse(std::string_view flag, std::string_view text);

  /// HOST:PORT.
  std::string authority() const;
  std::string url() const;
  /// The host as a numeric address, and IPv4 if it has both. Throws InputError if it has none.
  std::string resolve() const;
};

bool is_numeric_host(const std::string& host);
/// False for any name.
bool is_loopback_ip(const std::string& host);

/// UTRALAB_TOKEN, or else empty. Throws InputError for one that is short or would not fit a URL.
std::string token_from_environment();

}  // namespace utralab
