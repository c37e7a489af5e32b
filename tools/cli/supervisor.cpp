#include "tools/cli/supervisor.h"

#include <fmt/core.h>
#include <sys/socket.h>
#include <unistd.h>
#include <utility>  // Asio 1.74 needs it, and does not include it.

#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <boost/asio/signal_set.hpp>
#include <boost/asio/steady_timer.hpp>

#include <algorithm>
#include <array>
#include <cstring>
#include <deque>
#include <random>
#include <system_error>

#include "common/base/error.h"
#include "common/control/end/supervision.h"
#include "common/control/live/dashboard_server.h"
#include "common/control/live/link_hub.h"
#include "common/control/program/command_line.h"
#include "common/control/program/program_folder.h"
#include "common/control/role.h"
#include "common/control/settings/radio_settings.h"
#include "tools/cli/child_process.h"
#include "tools/cli/wire_transport.h"
#include "tools/sweep/offline_settings.h"

namespace utralab {
namespace {

namespace asio = boost::asio;

constexpr std::chrono::seconds kTimeToReport{5};

struct SupervisedEnd {
  SupervisedEnd(Role end_role, int ue, asio::io_context& events)
      : role(end_role), ue_index(ue), socket(events) {}

  Role role;
  int ue_index;
  std::unique_ptr<ChildProcess> process;
  asio::posix::stream_descriptor socket;  ///< Closing it tells the process to exit.
  EndMessage message;
  int dashboard_port = 0;
  std::int64_t late_slots = 0;
  std::optional<EndReport> report;
};

[[noreturn]] void throw_failure_of(Role role, int status) {
  const std::string name = program_name(role);
  if (status == kExitBadInput) throw InputError(name + " refused to start");
  throw std::runtime_error(status < 0 ? fmt::format("{} was killed: {}", name, strsignal(-status))
                                      : fmt::format("{} stopped with status {}", name, status));
}

Settings on_air_of(const std::vector<std::string>& arguments, Settings settings) {
  constexpr std::string_view kAir = "--set=sim.air=";
  for (const std::string& word : arguments) {
    if (word.starts_with(kAir)) settings.set("sim.air", word.substr(kAir.size()));
  }
  return settings;
}

class Supervisor {
 public:
  Supervisor(std::vector<std::string> arguments, Console& console, const Settings& settings,
             const LinkOutlets& outlets)
      : arguments_(std::move(arguments)),
        console_(console),
        dashboard_(open_dashboard(events_, outlets.dashboard, control_)),
        metrics_(outlets.metrics) {
    // The dashboard listens already, and so stays on the host's network.
    if (uses_wire(settings)) wire_.emplace(on_air_of(arguments_, settings));
    if (dashboard_) arguments_.push_back(fmt::format("{}=0", kDashboardFlag));
    ends_.emplace_back(Role::nodeb, 0, events_);
    for (int ue = 0; ue < settings.integer("cell.ues"); ++ue)
      ends_.emplace_back(Role::ue, ue, events_);
  }

  LinkReports run() {
    signals_.async_wait([this](auto /*error*/, int /*signal*/) { interrupt(); });
    launch(ends_.front());
    while (first_without_report() != nullptr) events_.run_one();

    for (SupervisedEnd& end : ends_) end.socket.close();
    std::vector<EndReport> reports;
    for (SupervisedEnd& end : ends_) {
      if (const int status = end.process->wait(); status != 0) throw_failure_of(end.role, status);
      reports.push_back(end.report.value());
    }
    return {reports[0],
            reports[1],
            {reports.begin() + 2, reports.end()},
            wire_ ? wire_->emulator().finish() : Json()};
  }

 private:
  const SupervisedEnd* first_without_report() const {
    const auto end = std::ranges::find_if(ends_, [](const auto& each) { return !each.report; });
    return end != ends_.end() ? &*end : nullptr;
  }

  void launch(SupervisedEnd& end) {
    std::array<int, 2> pair{};
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, pair.data()) != 0) {
      throw std::system_error(errno, std::generic_category(), "cannot make a socket pair");
    }
    end.socket.assign(pair[0]);
    const asio::posix::stream_descriptor closed_on_return(events_, pair[1]);
    std::vector<std::string> arguments = arguments_;
    if (wire_ && end.role == Role::nodeb) {
      for (const std::string& each : wire_->nodeb_settings()) arguments.push_back("--set=" + each);
    }
    if (end.ue_index > 0) {
      std::erase_if(arguments, [](const std::string& word) {
        return word.starts_with("--record=") || word.starts_with("--trace=");
      });
      arguments.push_back(fmt::format("--set=ue.index={}", end.ue_index));
    }
    arguments.push_back(fmt::format("{}={}", kSupervisorFlag, pair[1]));
    end.process = std::make_unique<ChildProcess>(program_folder() / program_name(end.role),
                                                 std::move(arguments), pair[1]);
    if (interrupted_) end.process->interrupt();
    listen(end);
  }

  void listen(SupervisedEnd& end) {
    end.socket.async_read_some(asio::buffer(&end.message, sizeof end.message),
                               [this, &end](auto /*error*/, std::size_t size) {
                                 if (wire_) wire_->emulator().check();
                                 if (size != sizeof end.message) {
                                   throw_failure_of(end.role, end.process->wait());
                                 }
                                 handle_message(end);
                                 listen(end);
                               });
  }

  void handle_message(SupervisedEnd& end) {
    Telemetry& progress = end.message.report.run;
    switch (end.message.kind) {
      case EndMessage::Kind::radio_open:
        for (SupervisedEnd& ue : ends_) {
          if (!ue.process) launch(ue);
        }
        end.dashboard_port = end.message.dashboard_port;
        if (std::ranges::count(ends_, 0, &SupervisedEnd::dashboard_port) == 0) join_dashboards();
        break;
      case EndMessage::Kind::realtime_refused:
        if (!std::exchange(warned_of_priority_, true)) warn_of_refused_realtime();
        break;
      case EndMessage::Kind::overloaded:
        if (!std::exchange(warned_of_overload_, true)) warn_of_overload(end.role);
        break;
      case EndMessage::Kind::progress:
        if (metrics_) metrics_->write(end.role, end.ue_index, progress);
        end.late_slots = progress.late_slots;
        if (end.ue_index > 0) break;
        for (const SupervisedEnd& other : ends_) {
          progress.late_slots = std::max(progress.late_slots, other.late_slots);
        }
        if (end.role == Role::ue) console_.show(progress);
        console_.show_troubles(end.role, progress);
        break;
      case EndMessage::Kind::report:
        end.report = end.message.report;
        if (end.ue_index == 0) console_.show_troubles(end.role, progress);
        if (end.message.report.interrupted) interrupt();
        break;
    }
  }

  void join_dashboards() {
    for (const SupervisedEnd& end : ends_) hub_.add({.port = end.dashboard_port});
    dashboard_->print_address(console_.stream());
  }

  void interrupt() {
    if (std::exchange(interrupted_, true)) return;
    for (const SupervisedEnd& end : ends_) {
      if (end.process) end.process->interrupt();
    }
    patience_.expires_after(kTimeToReport);
    patience_.async_wait([this](auto /*error*/) {
      if (const SupervisedEnd* end = first_without_report()) {
        throw std::runtime_error(program_name(end->role) + " did not stop when asked");
      }
    });
  }

  std::vector<std::string> arguments_;
  Console& console_;
  asio::io_context events_;
  asio::signal_set signals_{events_, SIGINT, SIGTERM};
  asio::steady_timer patience_{events_};
  LinkHub hub_{events_};
  std::optional<WireTransport> wire_;
  WireControl control_{hub_, wire_};
  std::unique_ptr<DashboardServer> dashboard_;  ///< May be null.
  MetricsFile* metrics_;                        ///< May be null.
  std::deque<SupervisedEnd> ends_;              ///< The Node B, then the UEs.
  bool interrupted_ = false;
  bool warned_of_priority_ = false;
  bool warned_of_overload_ = false;
};

}  // namespace

std::vector<std::string> private_air_arguments(const Settings& settings) {
  // The user's own settings come later, and so win. Containers can share process numbers.
  std::vector<std::string> words{
      fmt::format("--set=sim.air=demo-{}-{:08x}", getpid(), std::random_device{}()),
      fmt::format("--set=sim.nodes={}", 1 + settings.integer("cell.ues"))};
  // The ends know no channel model, and so could not record its defaults.
  const Settings complete = with_channel_defaults(settings);
  for (const auto& [key, value] : complete.entries()) {
    if (complete.is_set(key)) words.push_back(fmt::format("--set={}={}", key, setting_text(value)));
  }
  return words;
}

LinkReports supervise_link(const std::vector<std::string>& arguments, Console& console,
                           const Settings& settings, const LinkOutlets& outlets) {
  return Supervisor(arguments, console, settings, outlets).run();
}

}  // namespace utralab
