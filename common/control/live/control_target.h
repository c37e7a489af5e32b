// What a dashboard or `utralab ctl` shows and controls: one end, or all the ends of a link.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>

#include "common/control/end/end_report.h"

namespace utralab {

struct ChangeRequest {
  std::map<std::string, std::string> settings;  ///< Keys are in lower case.
  std::optional<int> sfn{};
  bool check_only = false;

  /// Throws InputError.
  static ChangeRequest parse(const std::string& json_text);
  std::string json_text() const;
  /// Throws InputError if it is no KEY=VALUE.
  void assign(const std::string& assignment);

  /// It names the scheme or the delay, on which the ends must agree.
  bool restarts_loop() const;
  /// It names a setting of the cores, which waits for a frame.
  bool concerns_cores() const;
};

/// As HTTP has them.
enum class ControlStatus { ok = 200, refused = 400, busy = 409, failed = 502 };

/// docs/dashboard.md describes the answers. Unless the status is ok, one has only "error".
using ControlReply = std::function<void(ControlStatus status, const Json& answer)>;

Json error_json(const std::string& cause);
/// On one line. Bytes that are no UTF-8 are replaced.
std::string compact_json(const Json& value);

/// Each call replies once, now or later, and does not throw.
class ControlTarget {
 public:
  virtual ~ControlTarget() = default;

  virtual void read_state(ControlReply reply) = 0;
  virtual void change(const ChangeRequest& request, ControlReply reply) = 0;
};

}  // namespace utralab
