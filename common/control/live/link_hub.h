// Joins the ends of a link, wherever they run, into one ControlTarget. It plays the part of the
// RNC: it tells each end of a change and of its SFN, and the ends tell each other nothing.
#pragma once

#include <nlohmann/json.hpp>

#include <vector>

#include "common/control/live/control_target.h"
#include "common/control/live/http.h"
#include "common/control/live/web_address.h"

namespace utralab {

/// A change is first checked by every end, and made only if none refuses it.
class LinkHub final : public ControlTarget {
 public:
  /// From the Node B's present to the SFN of a change that names none.
  static constexpr int kNoticeFrames = 50;

  explicit LinkHub(boost::asio::io_context& events) : events_(events) {}

  /// An end, or another hub. Throws InputError for an unknown host.
  void add(WebAddress address);

  void read_state(ControlReply reply) override;
  void change(const ChangeRequest& request, ControlReply reply) override;

 private:
  // NOLINTNEXTLINE(bugprone-exception-escape): making a null Json cannot throw.
  struct Answer {
    ControlStatus status = ControlStatus::failed;
    Json body;
  };
  using Answers = std::vector<Answer>;

  static Answer answer_from(const WebAddress& address, const HttpResponse& response);
  void ask_all(const HttpRequest& request, std::function<void(const Answers&)> done);
  void send_change(const ChangeRequest& request, ControlReply reply);
  void after_check(ChangeRequest request, const Json& ends, const ControlReply& reply);

  boost::asio::io_context& events_;
  std::vector<WebAddress> addresses_;
  bool changing_ = false;
};

}  // namespace utralab
