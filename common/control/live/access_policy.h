// Who may use a dashboard.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/control/live/http.h"

namespace utralab {

/// Any web page can make its visitor's browser send requests to loopback. The Origin shows that
/// another site sent one, and the Host shows that a site has pointed its own name at this address.
class AccessPolicy {
 public:
  struct Refusal {
    int status;
    std::string cause;
  };

  /// The server listens on `ip`, which the user gave as `name`. Beyond loopback, an empty `token`
  /// is replaced by a random one.
  AccessPolicy(const std::string& name, const std::string& ip, std::string token);

  /// Empty if none is needed.
  const std::string& token() const { return token_; }
  std::optional<Refusal> refusal_of(const HttpRequest& request) const;
  /// The Set-Cookie value that carries the token from a page's URL to its further requests.
  std::string cookie_for(const HttpRequest& request) const;

 private:
  bool is_own_host(const std::string& authority) const;
  bool has_token(const HttpRequest& request) const;

  bool loopback_;
  std::vector<std::string> names_;
  std::string token_;
};

/// This machine's name.
std::string own_host_name();

}  // namespace utralab
