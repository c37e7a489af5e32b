#include "common/control/live/end_control.h"

#include <fmt/core.h>
#include <utility>  // Asio 1.74 needs it, and does not include it.

#include <boost/asio/io_context.hpp>
#include <boost/asio/steady_timer.hpp>
#include <nlohmann/json.hpp>

#include "common/base/error.h"
#include "common/control/live/live_settings.h"
#include "common/control/live/metrics.h"
#include "common/control/live/signal_views.h"
#include "common/control/settings/radio_settings.h"
#include "common/feedback/scheme.h"
#include "common/phy/physical/link_timing.h"

namespace utralab {
namespace {

/// The core wakes nobody, so the control thread looks for its snapshot.
constexpr std::chrono::milliseconds kSnapshotPollPeriod{2};
constexpr int kMostSnapshotPolls = 1500;

/// Enough for a change to reach the core of one end.
constexpr int kLeastNoticeFrames = 5;

struct CoreIsBusy : std::runtime_error {
  using std::runtime_error::runtime_error;
};

const char* link_state_name(LinkState state) {
  if (state == LinkState::searching) return "searching";
  return state == LinkState::synchronised ? "synchronised" : "up";
}

void check_notice(int sfn, int now) {
  const int frames = floor_mod(sfn - now, kSfnPeriodFrames);
  if (frames >= kLeastNoticeFrames && frames < LinkChange::kHorizonFrames) return;
  throw InputError(fmt::format("the SFN is {} now, and {} is not {} to {} frames ahead", now, sfn,
                               kLeastNoticeFrames, LinkChange::kHorizonFrames - 1));
}

}  // namespace

struct EndControl::Timer : boost::asio::steady_timer {
  using boost::asio::steady_timer::steady_timer;
};

EndControl::EndControl(boost::asio::io_context& events, Role role)
    : timer_(std::make_unique<Timer>(events)), role_(role) {}

EndControl::~EndControl() = default;

void EndControl::attach(Station& station, const Settings& settings) {
  station_ = &station;
  settings_ = settings;
}

void EndControl::read_state(ControlReply reply) {
  ask({[this](const EndSnapshot& snapshot) { return state(snapshot); }, std::move(reply)});
}

void EndControl::change(const ChangeRequest& request, ControlReply reply) {
  ask({[this, request](const EndSnapshot& snapshot) { return make_change(request, snapshot); },
       std::move(reply)});
}

void EndControl::ask(Question question) {
  questions_.push_back(std::move(question));
  if (questions_.size() > 1) return;
  station_->driver().watch().ask();
  look_for_snapshot(kMostSnapshotPolls);
}

void EndControl::look_for_snapshot(int looks_left) {
  const EndSnapshot* snapshot = station_->driver().watch().answer();
  if (snapshot == nullptr && looks_left > 0) {
    timer_->expires_after(kSnapshotPollPeriod);
    return timer_->async_wait([this, looks_left](auto error) {
      if (!error) look_for_snapshot(looks_left - 1);
    });
  }
  std::vector<std::pair<ControlStatus, Json>> answers;
  const std::vector<Question> questions = std::exchange(questions_, {});
  for (const Question& question : questions) {
    try {
      if (snapshot == nullptr) throw std::runtime_error(program_name(role_) + " is not running");
      answers.emplace_back(ControlStatus::ok, question.answer(*snapshot));
    } catch (const InputError& error) {
      answers.emplace_back(ControlStatus::refused, error_json(error.what()));
    } catch (const CoreIsBusy& error) {
      answers.emplace_back(ControlStatus::busy, error_json(error.what()));
    } catch (const std::exception& error) {
      answers.emplace_back(ControlStatus::failed, error_json(error.what()));
    }
  }
  // Only now, since a reply may ask again, and so give the snapshot back to the core.
  for (std::size_t i = 0; i < questions.size(); ++i) {
    questions[i].reply(answers[i].first, answers[i].second);
  }
}

Json EndControl::identity(const EndSnapshot& snapshot) const {
  const LinkConfig& link = station_->link();
  return {{"end", role_name(role_)},
          {"ue", role_ == Role::ue ? Json(link.ue.index) : Json()},
          {"cell_ues", link.cell.ues},
          {"sfn", snapshot.core.now ? Json(snapshot.core.now->sfn()) : Json()}};
}

Json EndControl::state(const EndSnapshot& snapshot) const {
  Json end = identity(snapshot);
  end["state"] = link_state_name(snapshot.totals.link.latest().state);
  end["lockstep"] = station_->is_lockstep();
  end["change"] = nullptr;
  if (const LinkChange* change = station_->latest_change()) {
    const bool done = change->done;
    end["change"] = {
        {"sfn", change->sfn},
        {"done", done},
        {"applied_sfn", done && change->applied_sfn ? Json(*change->applied_sfn) : Json()}};
  }
  end["settings"] = settings_json();
  end["choices"] = choices_json();
  end["metrics"] = metrics_json(snapshot.totals);
  end["signals"] = signals_json(role_, station_->link(), snapshot);
  return {{"ends", Json::array({end})}, {"errors", Json::array()}, {"whole_link", false}};
}

Json EndControl::settings_json() const {
  const DiversityConfig& diversity = station_->link().diversity;
  Json settings{{"txdiv.scheme", diversity.scheme},
                {"txdiv.delay_slots", diversity.delay_slots},
                {"txdiv.feedback_error_rate", diversity.feedback_error_rate}};
  for (const char* key : kLiveRadioKeys) {
    if (const std::optional<double> value = station_->radio().control(key)) settings[key] = *value;
  }
  return settings;
}

Json EndControl::choices_json() const {
  const LinkConfig& link = station_->link();
  Json names = Json::array();
  for (const Scheme& scheme : schemes()) {
    if (scheme.antennas <= link.cell.antennas) names.push_back(scheme.name);
  }
  const std::string cause = why_loop_is_fixed(link);
  return {{"schemes", names},
          {"least_delay_slots", least_delay_slots(link.tx_lead_samples)},
          {"loop_is_fixed_while", cause.empty() ? Json() : Json(cause)}};
}

Json EndControl::make_change(const ChangeRequest& request, const EndSnapshot& snapshot) {
  const ChangedSettings changed = settings_after(request, *settings_, station_->link());
  for (const char* key : kLiveRadioKeys) {
    if (request.settings.contains(key) && !station_->radio().control(key) &&
        !uses_wire(*settings_)) {
      throw InputError(fmt::format("{} is for the simulated radio, and {} is on another", key,
                                   program_name(role_)));
    }
  }
  if (request.sfn && !request.concerns_cores()) {
    throw InputError("only a txdiv setting can wait for an SFN; the channel changes at once");
  }
  const LinkChange* latest = station_->latest_change();
  if (request.concerns_cores() && latest != nullptr && !latest->done) {
    throw CoreIsBusy(fmt::format("another change is waiting for SFN {}", latest->sfn));
  }
  const std::optional<Slot> now = snapshot.core.now;
  Json answer{{"sfn", nullptr}, {"ends", Json::array({identity(snapshot)})}};
  if (request.check_only) {
    // Later the other ends may have taken it, and then a late change is better than none.
    if (request.sfn && now) check_notice(*request.sfn, now->sfn());
    return answer;
  }
  if (request.restarts_loop() && !request.sfn) {
    throw InputError(
        "the scheme and the delay must change at both ends; give utralab ctl the address of each, "
        "or name an SFN");
  }
  if (request.concerns_cores()) {
    const int soon = (now.value_or(Slot{}).sfn() + kLeastNoticeFrames) % kSfnPeriodFrames;
    station_->change(changed.link.diversity, request.sfn.value_or(soon), request.restarts_loop());
    answer["sfn"] = request.sfn.value_or(soon);
  }
  for (const char* key : kLiveRadioKeys) {
    if (!request.settings.contains(key) || !station_->radio().control(key)) continue;
    station_->radio().set_control(key, changed.settings.real(key));
  }
  ++changes_made_;
  return answer;
}

}  // namespace utralab
