// Answers a dashboard's requests: for the page, its state, changes, and Prometheus metrics.
#pragma once

#include <chrono>
#include <filesystem>
#include <vector>

#include "common/control/live/access_policy.h"
#include "common/control/live/control_target.h"

namespace utralab {

/// However many requests it has, it reads the target's state at most 25 times a second.
class DashboardHandler {
 public:
  DashboardHandler(ControlTarget& target, AccessPolicy policy, std::filesystem::path page_folder);

  /// It calls `reply` once, now or later, and does not throw.
  void handle(const HttpRequest& request, const HttpReply& reply);
  /// Empty if none is needed.
  const std::string& token() const { return policy_.token(); }

 private:
  using Clock = std::chrono::steady_clock;
  struct Reader {
    HttpReply reply;
    bool wants_prometheus;
  };

  void route(const HttpRequest& request, const HttpReply& reply);
  void read_state(Reader reader);
  void renew_state();
  void answer_readers();
  HttpResponse page_file(const HttpRequest& request, const std::string& path) const;

  ControlTarget& target_;
  AccessPolicy policy_;
  std::filesystem::path page_folder_;
  std::vector<Reader> readers_;
  HttpResponse state_;
  Clock::time_point state_expires_;
  std::uint64_t changes_ = 0;
};

}  // namespace utralab
