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
#include <random>
#include <system_error>

#include "common/base/error.h"
#include "common/control/command_line.h"
#include "common/control/program_folder.h"
#include "common/control/role.h"
#include "common/control/supervision.h"
#include "tools/cli/child_process.h"

namespace utralab {
namespace {

namespace asio = boost::asio;

constexpr std::chrono::seconds kTimeToReport{5};

struct SupervisedEnd {
  SupervisedEnd(Role end_role, asio::io_context& events) : role(end_role), socket(events) {}

  Role role;
  std::unique_ptr<ChildProcess> process;
  asio::posix::stream_descriptor socket;  ///< Closing it tells the process to exit.
  EndMessage message;
  std::int64_t late_slots = 0;
  std::optional<EndReport> report;
};

[[noreturn]] void throw_failure_of(Role role, int status) {
  const std::string name = program_name(role);
  if (status == kExitBadInput) throw InputError(name + " refused to start");
  throw std::runtime_error(status < 0 ? fmt::format("{} was killed: {}", name, strsignal(-status))
                                      : fmt::format("{} stopped with status {}", name, status));
}

class Supervisor {
 public:
  Supervisor(std::vector<std::string> arguments, Console& console)
      : arguments_(std::move(arguments)), console_(console) {}

  LinkReports run() {
    signals_.async_wait([this](auto /*error*/, int /*signal*/) { interrupt(); });
    launch(nodeb_);
    while (!nodeb_.report || !ue_.report) events_.run_one();

    for (SupervisedEnd* end : {&nodeb_, &ue_}) end->socket.close();
    for (SupervisedEnd* end : {&nodeb_, &ue_}) {
      if (const int status = end->process->wait(); status != 0) throw_failure_of(end->role, status);
    }
    return {*nodeb_.report, *ue_.report};
  }

 private:
  void launch(SupervisedEnd& end) {
    std::array<int, 2> pair{};
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, pair.data()) != 0) {
      throw std::system_error(errno, std::generic_category(), "cannot make a socket pair");
    }
    end.socket.assign(pair[0]);
    const asio::posix::stream_descriptor closed_on_return(events_, pair[1]);
    std::vector<std::string> arguments = arguments_;
    arguments.push_back(fmt::format("{}={}", kSupervisorFlag, pair[1]));
    end.process = std::make_unique<ChildProcess>(program_folder() / program_name(end.role),
                                                 std::move(arguments), pair[1]);
    if (interrupted_) end.process->interrupt();
    listen(end);
  }

  void listen(SupervisedEnd& end) {
    end.socket.async_read_some(asio::buffer(&end.message, sizeof end.message),
                               [this, &end](auto /*error*/, std::size_t size) {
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
        if (end.role == Role::nodeb) launch(ue_);
        break;
      case EndMessage::Kind::realtime_refused:
        if (!std::exchange(warned_, true)) warn_of_refused_realtime();
        break;
      case EndMessage::Kind::progress:
        end.late_slots = progress.late_slots;
        progress.late_slots = std::max(nodeb_.late_slots, ue_.late_slots);
        if (end.role == Role::ue) console_.show(progress);
        console_.show_troubles(end.role, progress);
        break;
      case EndMessage::Kind::report:
        end.report = end.message.report;
        console_.show_troubles(end.role, progress);
        if (end.message.report.interrupted) interrupt();
        break;
    }
  }

  void interrupt() {
    if (std::exchange(interrupted_, true)) return;
    for (const SupervisedEnd* end : {&nodeb_, &ue_}) {
      if (end->process) end->process->interrupt();
    }
    patience_.expires_after(kTimeToReport);
    patience_.async_wait([this](auto /*error*/) {
      throw std::runtime_error(program_name(nodeb_.report ? Role::ue : Role::nodeb) +
                               " did not stop when asked");
    });
  }

  std::vector<std::string> arguments_;
  Console& console_;
  asio::io_context events_;
  asio::signal_set signals_{events_, SIGINT, SIGTERM};
  asio::steady_timer patience_{events_};
  SupervisedEnd nodeb_{Role::nodeb, events_};
  SupervisedEnd ue_{Role::ue, events_};
  bool interrupted_ = false;
  bool warned_ = false;
};

}  // namespace

std::vector<std::string> private_air_arguments(const Settings& settings) {
  // The user's own settings come later, and so win. Containers can share process numbers.
  std::vector<std::string> words{
      fmt::format("--set=sim.air=demo-{}-{:08x}", getpid(), std::random_device{}()),
      "--set=sim.nodes=2"};
  for (const auto& [key, value] : settings.entries()) {
    if (settings.is_set(key)) words.push_back(fmt::format("--set={}={}", key, setting_text(value)));
  }
  return words;
}

LinkReports supervise_link(const std::vector<std::string>& arguments, Console& console) {
  return Supervisor(arguments, console).run();
}

}  // namespace utralab
