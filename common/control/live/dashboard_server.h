// Serves a ControlTarget over HTTP: the page, its state, changes, and Prometheus metrics.
#pragma once

#include <chrono>
#include <cstdio>
#include <memory>
#include <vector>

#include "common/control/live/access_policy.h"
#include "common/control/live/control_target.h"
#include "common/control/live/web_address.h"
#include "common/control/program/command_line.h"

namespace utralab {

inline constexpr const char* kDashboardFlag = "--dashboard";

/// It runs on the thread of `events`. However many clients it has, it reads the target's state at
/// most 25 times a second.
class DashboardServer {
 public:
  /// Throws InputError if it cannot listen there.
  DashboardServer(boost::asio::io_context& events, const WebAddress& address,
                  ControlTarget& target);

  /// For a user to open.
  WebAddress address() const;
  void print_address(std::FILE* stream) const;

 private:
  using Clock = std::chrono::steady_clock;
  struct Reader {
    HttpReply reply;
    bool wants_prometheus;
  };

  void handle(const HttpRequest& request, const HttpReply& reply);
  void read_state(Reader reader);
  void renew_state();
  void answer_readers();
  HttpResponse page_file(const HttpRequest& request, const std::string& path) const;

  ControlTarget& target_;
  WebAddress address_;
  std::string ip_;
  AccessPolicy policy_;
  std::vector<Reader> readers_;
  HttpResponse state_;
  Clock::time_point state_expires_;
  std::uint64_t changes_ = 0;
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
