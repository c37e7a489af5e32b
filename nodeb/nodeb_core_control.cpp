// What NodeBCore does for the control thread: snapshots and live changes.
#include <utility>

#include "common/runtime/core_snapshot.h"
#include "nodeb/nodeb_change.h"
#include "nodeb/nodeb_core.h"

namespace utralab {

std::unique_ptr<LinkChange> NodeBCore::prepare_change(const LinkConfig& config) {
  return std::make_unique<NodeBChange>(config);
}

void NodeBCore::schedule_change(LinkChange& change) {
  change_ = &static_cast<NodeBChange&>(change);
  change_->first_slot = change.first_slot_after(Slot::containing(next_block_.first_chip() - 1));
  for (const auto& ue : ues_) ue->dpch().expect(*change_->loops.front().scheme);
}

void NodeBCore::make_due_change(Slot now) {
  const Slot first = change_->first_slot;
  if (now < first) return;
  for (std::size_t ue = 0; ue < ues_.size(); ++ue) {
    DpchTransmitter& dpch = ues_[ue]->dpch();
    dpch.set_feedback_error_rate(change_->diversity.feedback_error_rate);
    if (change_->restarts_loop) dpch.restart_with(change_->loops[ue], first);
  }
  std::exchange(change_, nullptr)->finish(first.sfn());
}

void NodeBCore::describe(CoreSnapshot& snapshot) {
  snapshot.now = Slot::containing(next_block_.first_chip());
  for (std::size_t ue = 0; ue < ues_.size(); ++ue) ues_[ue]->dpch().describe(snapshot.loops[ue]);
}

}  // namespace utralab
