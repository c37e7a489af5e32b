#include "common/control/end/end_command.h"

#include <sys/socket.h>
#include <utility>  // Asio 1.74 needs it, and does not include it.

#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <boost/asio/signal_set.hpp>
#include <boost/asio/steady_timer.hpp>
#include <nlohmann/json.hpp>

#include "common/control/end/console.h"
#include "common/control/end/lockstep_wait.h"
#include "common/control/end/supervision.h"
#include "common/control/live/dashboard_server.h"
#include "common/control/live/end_control.h"
#include "common/control/live/metrics.h"
#include "common/control/program/common_flags.h"
#include "common/control/program/used_settings.h"
#include "common/control/settings/setting_warnings.h"
#include "common/runtime/stop_signals.h"

namespace utralab {
namespace {

namespace asio = boost::asio;

/// The sample path never wakes the control thread, which looks for itself this often.
constexpr std::chrono::milliseconds kPollPeriod{20};

RunPlan run_plan_from(const Arguments& arguments) {
  return {.samples = run_samples_from(arguments).value_or(kEndlessRun),
          .stay_on_air = arguments.has(kSupervisorFlag),
          .recording_folder = recording_folder_from(arguments),
          .trace_file = arguments.value("--trace"),
          .overwrite = arguments.has("--force"),
          .replay = replay_from(arguments)};
}

void claim_outputs(const Arguments& arguments, const Settings& settings, const RunPlan& plan,
                   Role role) {
  OutputGuard guard = output_guard_from(arguments, settings);
  if (plan.replay) protect_recording(guard, plan.replay->recording);
  if (plan.recording_folder) claim_recordings(guard, *plan.recording_folder, role);
  if (plan.trace_file) guard.claim(trace_path(*plan.trace_file, role));
  if (const auto path = arguments.value(kMetricsFlag)) guard.claim_to_update(*path);
}

class ControlThread {
 public:
  ControlThread(Role role, const Arguments& arguments, const Settings& settings)
      : role_(role), console_(arguments.has("--json")), live_(events_, role) {
    if (const auto number =
            typed_flag<std::int64_t>(arguments, kSupervisorFlag, IntegerRange{3, 1 << 20})) {
      supervisor_.assign(static_cast<int>(*number));
    }
    if (!supervisor_.is_open() || arguments.has(kDashboardFlag)) {
      dashboard_ = open_dashboard(events_, arguments.value(kDashboardFlag), live_);
    }
    if (const auto path = arguments.value(kMetricsFlag))
      metrics_.emplace(*path, with_link_defaults(settings));
    // A supervisor starts the peers itself.
    if (settings.text("sim.clock") == "lockstep" && !supervisor_.is_open() &&
        !arguments.has("--replay")) {
      lockstep_wait_.emplace(settings);
    }
    hold_stop_signals(false);
  }

  /// Returns the report to print, which is none under a supervisor.
  std::optional<EndReport> run(Station& station, const Settings& settings) {
    live_.attach(station, settings);
    announce({.kind = EndMessage::Kind::radio_open,
              .dashboard_port = dashboard_ ? dashboard_->address().port : 0});
    if (!station.start()) announce({EndMessage::Kind::realtime_refused});
    signals_.async_wait([&](auto /*error*/, int /*signal*/) { station.driver().end_run(); });
    if (supervisor_.is_open()) {
      supervisor_.async_wait(asio::posix::descriptor_base::wait_read,
                             [this](auto /*error*/) { events_.stop(); });
    }
    poll(station);
    events_.run();
    station.stop();
    return supervisor_.is_open() ? std::nullopt : report_;
  }

  void check_metrics() const {
    if (metrics_) metrics_->check();
  }

 private:
  void poll(Station& station) {
    const std::optional<EndReport> report = station.report();
    while (const std::optional<Telemetry> second = station.driver().next_telemetry()) {
      announce({EndMessage::Kind::progress, {.run = *second}});
      if (metrics_) metrics_->write(role_, station.link().ue.index, *second);
    }
    if (station.driver().overloaded() && !std::exchange(told_of_overload_, true))
      announce({EndMessage::Kind::overloaded});
    if (lockstep_wait_ && !report) lockstep_wait_->observe(station.driver().position());
    if (report && !report_) {
      report_ = report;
      report_->live_changes = live_.changes_made();
      announce({EndMessage::Kind::report, *report_});
    }
    timer_.expires_after(kPollPeriod);
    timer_.async_wait([&](auto /*error*/) { poll(station); });
  }

  void announce(const EndMessage& message) {
    if (supervisor_.is_open()) {
      // If the supervisor has gone, the wait on its socket ends the program.
      ::send(supervisor_.native_handle(), &message, sizeof message, MSG_NOSIGNAL);
    } else if (message.kind == EndMessage::Kind::radio_open) {
      if (dashboard_) dashboard_->print_address(console_.stream());
    } else if (message.kind == EndMessage::Kind::realtime_refused) {
      warn_of_refused_realtime();
    } else if (message.kind == EndMessage::Kind::overloaded) {
      warn_of_overload(role_);
    } else if (message.kind == EndMessage::Kind::progress) {
      console_.show(message.report.run);
      console_.show_troubles(role_, message.report.run);
    } else if (message.kind == EndMessage::Kind::report) {
      console_.show_troubles(role_, message.report.run);
      events_.stop();
    }
  }

  asio::io_context events_;
  asio::signal_set signals_{events_, SIGINT, SIGTERM};
  asio::steady_timer timer_{events_};
  asio::posix::stream_descriptor supervisor_{events_};
  Role role_;
  Console console_;
  EndControl live_;
  std::unique_ptr<DashboardServer> dashboard_;  ///< May be null.
  std::optional<MetricsFile> metrics_;
  std::optional<LockstepWait> lockstep_wait_;
  std::optional<EndReport> report_;
  bool told_of_overload_ = false;
};

int run_end(Role role, const CoreFactory& make_core, const Arguments& arguments) {
  const Settings settings = settings_from(arguments);
  const RunPlan plan = run_plan_from(arguments);
  claim_outputs(arguments, settings, plan, role);
  SettingWarnings warnings;
  warnings.add({settings, with_link_defaults(settings), plan.replay ? use::kReplay : use::kEnd});
  if (!arguments.has(kSupervisorFlag)) warnings.print();  // A supervisor has printed them.
  ControlThread control(role, arguments,
                        settings);  // First, so that Ctrl-C never kills an open radio.
  Station station(role, make_core, settings, plan);
  const std::optional<EndReport> report = control.run(station, settings);
  if (!report) return kExitSuccess;

  print_report(end_json(*report), with_link_defaults(settings), arguments.has("--json"));
  warn_of_unrecorded_samples(report->unrecorded_samples);
  control.check_metrics();
  if (role == Role::ue && !arguments.has("--replay")) {
    require_delivery(*report, report->run.load.overloaded);
    require_link(*report, settings);
  }
  require_right_payloads(*report);
  return kExitSuccess;
}

}  // namespace

Command end_command(Role role, const CoreFactory& make_core) {
  Command command{
      .name = program_name(role),
      .summary = std::string(role == Role::nodeb ? "The Node B" : "The UE") +
                 " of a UMTS FDD link with HSDPA, on the radio that its settings name",
      .example = program_name(role) + " --set sim.air=bench --set txdiv.scheme=mode1 --seconds 30",
      .flags = common_flags(recording_flags()),
      .run = [=](const Arguments& arguments) { return run_end(role, make_core, arguments); }};
  if (role == Role::ue) std::ranges::copy(replay_flags(), std::back_inserter(command.flags));
  std::ranges::copy(dashboard_flags(), std::back_inserter(command.flags));
  command.flags.push_back(
      {"--trace", "FILE", "Write the timestamps that `utralab latency --join` reads"});
  command.flags.push_back({kSupervisorFlag, "FD", ""});
  return command;
}

}  // namespace utralab
