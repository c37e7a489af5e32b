// An offline link, with the control thread's part in live changes.
#pragma once

#include <array>

#include "common/control/settings/link_settings.h"
#include "common/runtime/link_change.h"
#include "tests/tools/linksim/links.h"

namespace utralab {

class ChangingLink {
 public:
  static constexpr int kNoticeFrames = 3;

  explicit ChangingLink(const Assignments& assignments) : link_(link_with(assignments)) {
    for (const std::string& assignment : assignments) settings_.assign(assignment);
  }

  OfflineLink& link() { return *link_; }
  NodeBCore& nodeb() { return static_cast<NodeBCore&>(link_->nodeb_core()); }

  /// Returns the SFN that it names.
  int prepare(const Assignments& assignments, bool restarts_loop = true) {
    for (const std::string& assignment : assignments) settings_.assign(assignment);
    const LinkConfig config = make_link_config(settings_);
    changes_ = {NodeBCore::prepare_change(config), UeCore::prepare_change(config)};
    for (const auto& change : changes_) {
      change->sfn = (Frame::containing(nodeb().transmitted_chips()) + kNoticeFrames).sfn();
      change->restarts_loop = restarts_loop;
    }
    return changes_[0]->sfn;
  }
  void schedule() {
    link_->nodeb_core().schedule_change(*changes_[0]);
    link_->ue_core().schedule_change(*changes_[1]);
  }
  /// All of it, and then a little more of the run.
  int change(const Assignments& assignments, bool restarts_loop = true) {
    const int sfn = prepare(assignments, restarts_loop);
    schedule();
    link_->run((kNoticeFrames + 3) * kFrameSamples);
    return sfn;
  }

  bool is_done() const { return changes_[0]->done && changes_[1]->done; }
  /// The Node B's and the UE's; -1 for none.
  std::array<int, 2> applied_sfns() const {
    return {changes_[0]->applied_sfn.value_or(-1), changes_[1]->applied_sfn.value_or(-1)};
  }

 private:
  Settings settings_{all_options()};
  std::array<std::unique_ptr<LinkChange>, 2> changes_;
  std::unique_ptr<OfflineLink> link_;
};

}  // namespace utralab
