// One running end, as a ControlTarget.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "common/control/end/station.h"
#include "common/control/live/control_target.h"

namespace boost::asio {
class io_context;
}

namespace utralab {

/// For the control thread. It asks the core for a snapshot only when someone asks it.
class EndControl final : public ControlTarget {
 public:
  EndControl(boost::asio::io_context& events, Role role);
  ~EndControl() override;

  /// Before the events run. The station has started, with these settings.
  void attach(Station& station, const Settings& settings);

  void read_state(ControlReply reply) override;
  void change(const ChangeRequest& request, ControlReply reply) override;

  int changes_made() const { return changes_made_; }

 private:
  struct Timer;
  struct Question {
    std::function<Json(const EndSnapshot&)> answer;  ///< May throw.
    ControlReply reply;
  };

  void ask(Question question);
  void look_for_snapshot(int looks_left);
  Json identity(const EndSnapshot& snapshot) const;
  Json state(const EndSnapshot& snapshot) const;
  Json settings_json() const;
  Json choices_json() const;
  Json make_change(const ChangeRequest& request, const EndSnapshot& snapshot);

  std::unique_ptr<Timer> timer_;
  Role role_;
  Station* station_ = nullptr;
  std::optional<Settings> settings_;
  std::vector<Question> questions_;
  int changes_made_ = 0;
};

}  // namespace utralab
