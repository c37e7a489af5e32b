// Serves a ControlTarget over HTTP.
#pragma once

#include <cstdio>
#include <memory>
#include <vector>

#include "common/control/live/dashboard_handler.h"
#include "common/control/live/web_address.h"
#include "common/control/program/command_line.h"

namespace utralab {

inline constexpr const char* kDashboardFlag = "--dashboard";

/// It runs on the thread of `events`.
class DashboardServer {
 public:
  /// Throws InputError if it cannot listen there.
  DashboardServer(boost::asio::io_context& events, const WebAddress& address,
                  ControlTarget& target);

  /// For a user to open.
  WebAddress address() const;
  void print_address(std::FILE* stream) const;

 private:
  WebAddress address_;
  std::string ip_;
  DashboardHandler handler_;
  std::unique_ptr<HttpServer> http_;
};

/// --dashboard and --metrics.
std::vector<Flag> dashboard_flags();

/// Null for `--dashboard off`. Without the flag it takes any free port on loopback, and only warns
/// if there is none.
std::unique_ptr<DashboardServer> open_dashboard(boost::asio::io_context& events,
                                                const std::optional<std::string>& flag_value,
                                                ControlTarget& target);

}  // namespace utralab
