// utralab ctl: reads and changes the state of running programs.
#include <fmt/core.h>
#include <utility>  // Asio 1.74 needs it, and does not include it.

#include <boost/asio/io_context.hpp>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <chrono>
#include <thread>

#include "common/base/error.h"
#include "common/control/live/dashboard_server.h"
#include "common/control/live/link_hub.h"
#include "common/control/program/common_flags.h"
#include "tools/cli/commands.h"

namespace utralab {
namespace {

constexpr std::chrono::milliseconds kChangePollPeriod{50};
/// The furthest SFN is 20 s of air time away, and lockstep time may be slow.
constexpr std::chrono::seconds kChangePatience{120};

/// A LinkHub whose calls wait for their answers, and throw the errors.
class WaitingHub {
 public:
  explicit WaitingHub(std::span<const std::string> addresses) {
    for (const std::string& address : addresses) hub_.add(WebAddress::parse("--at", address));
  }

  Json state() {
    hub_.read_state(keeper());
    Json state = await();
    if (!state["errors"].empty()) throw std::runtime_error(state["errors"][0].get<std::string>());
    return state;
  }

  Json change(const ChangeRequest& request) {
    hub_.change(request, keeper());
    return await();
  }

  /// Until a signal ends the program.
  void serve(const std::string& address) {
    const auto dashboard = open_dashboard(events_, address, hub_);
    if (!dashboard) return;
    dashboard->print_address(stdout);
    events_.run();
  }

 private:
  ControlReply keeper() {
    return [this](ControlStatus status, const Json& answer) {
      status_ = status;
      answer_ = answer;
    };
  }

  Json await() {
    events_.run();
    events_.restart();
    if (status_ == ControlStatus::ok) return answer_;
    const std::string cause = answer_["error"];
    if (status_ == ControlStatus::refused) throw InputError(cause);
    throw std::runtime_error(cause);
  }

  boost::asio::io_context events_;
  LinkHub hub_{events_};
  ControlStatus status_ = ControlStatus::failed;
  Json answer_;
};

ChangeRequest change_request_from(const Arguments& arguments) {
  ChangeRequest request;
  for (const std::string& assignment : arguments.values("--set")) request.assign(assignment);
  request.sfn = typed_flag<std::int64_t>(arguments, "--sfn", IntegerRange{0, kSfnPeriodFrames - 1});
  if (request.sfn && request.settings.empty()) {
    throw InputError("--sfn needs a change; add --set KEY=VALUE");
  }
  return request;
}

Json state_once_changed(WaitingHub& hub) {
  const auto deadline = std::chrono::steady_clock::now() + kChangePatience;
  const auto is_waiting = [](const Json& end) {
    return end.at("change").contains("done") && end["change"]["done"] == false;
  };
  while (std::chrono::steady_clock::now() < deadline) {
    Json state = hub.state();
    if (std::none_of(state["ends"].begin(), state["ends"].end(), is_waiting)) return state;
    std::this_thread::sleep_for(kChangePollPeriod);
  }
  throw std::runtime_error("the change was taken, but its SFN has not come");
}

/// Another program's text, without its quotes, and with no control character.
std::string shown_value(const Json& value) {
  if (value.is_null()) return "-";
  if (value.is_number_float()) return fmt::format("{:.6g}", value.get<double>());
  const std::string text = compact_json(value);
  return value.is_string() ? text.substr(1, text.size() - 2) : text;
}

std::string name_of_end(const Json& end) {
  return shown_value(end["end"]) + (end["ue"].is_null() ? "" : " " + shown_value(end["ue"]));
}

/// A column for each end.
void print_ends(const Json& ends) {
  const auto print_row = [&](const std::string& title, const auto& text_of) {
    fmt::print("{:<26}", title);
    for (const Json& end : ends) fmt::print(" {:>14}", text_of(end));
    fmt::print("\n");
  };
  print_row("", name_of_end);
  for (const char* key : {"state", "sfn"}) {
    print_row(key, [&](const Json& end) { return shown_value(end.at(key)); });
  }
  for (const char* group : {"settings", "metrics"}) {
    for (const auto& item : ends.at(0).at(group).items()) {
      print_row(shown_value(item.key()), [&](const Json& end) {
        return shown_value(end.at(group).value(item.key(), Json()));
      });
    }
  }
}

void print_outcome(const Json& ends, bool concerns_cores) {
  for (const Json& end : ends) {
    std::string when = "changed";
    if (concerns_cores) {
      const Json& named = end.at("change").at("sfn");
      const Json& applied = end.at("change").at("applied_sfn");
      when += applied.is_null() ? " at once, having no link" : " at SFN " + shown_value(applied);
      if (!applied.is_null() && applied != named) when += ", too late for " + shown_value(named);
    }
    fmt::print("{}: {}\n", name_of_end(end), when);
  }
}

int run_ctl(const Arguments& arguments) {
  if (!arguments.has("--at")) {
    throw InputError("give --at with the dashboard address that the program printed");
  }
  const ChangeRequest request = change_request_from(arguments);
  const bool changes = !request.settings.empty();
  if (arguments.has(kDashboardFlag) && (changes || arguments.has("--json"))) {
    throw InputError("--dashboard only serves; leave out --set and --json");
  }
  WaitingHub hub(arguments.values("--at"));
  if (const std::optional<std::string> address = arguments.value(kDashboardFlag)) {
    hub.serve(*address);
    return kExitSuccess;
  }
  if (changes) hub.change(request);
  const Json state = request.concerns_cores() ? state_once_changed(hub) : hub.state();
  if (arguments.has("--json")) {
    fmt::print("{}\n", compact_json(state));
  } else if (changes) {
    print_outcome(state["ends"], request.concerns_cores());
  } else {
    print_ends(state["ends"]);
  }
  return kExitSuccess;
}

}  // namespace

Command ctl_command() {
  return {
      .name = "ctl",
      .summary = "Read or change the state of a running demo, Node B or UE",
      .example = "utralab ctl --at 8480 --set txdiv.scheme=mode1 --set channel.speed_kmh=30",
      .flags = {{"--at", "ADDRESS",
                 "A program's dashboard: its URL, HOST:PORT or PORT. Repeat it for each end of the "
                 "link"},
                {"--set", "KEY=VALUE",
                 "Change a setting at every end, and wait for the change; repeatable"},
                {"--sfn", "N",
                 "The frame at which a txdiv setting changes. By default, 0.5 s from now"},
                {"--json", "", "Write the state as one JSON object, and nothing else"},
                {kDashboardFlag, "ADDRESS",
                 "Serve one dashboard for all these ends, until Ctrl-C. Port 0 is any free one"}},
      .run = run_ctl};
}

}  // namespace utralab
