#include "nodeb/mac/harq_entity.h"

#include <algorithm>

#include "common/phy/mac/reordering.h"

namespace utralab {
namespace {

// Incremental redundancy: the second transmission favours parity bits, and with QAM each moves the
// bits to other places in the constellation (TS 25.212 tables 12 and 13).
constexpr std::array<int, HarqEntity::kMaxTransmissions> kQpskVersions{0, 3, 4, 5};
constexpr std::array<int, HarqEntity::kMaxTransmissions> kQamVersions{0, 3, 5, 6};

// Feedback is due within 8 subframes at any lead. It fails to come only if the radio lost it.
constexpr int kFeedbackTimeoutSubframes = 10;

}  // namespace

HarqEntity::HarqEntity(const HsdschSetup& setup)
    : setup_(setup), processes_(setup.harq_processes) {}

void HarqEntity::reset() {
  for (Process& process : processes_) process.state = State::idle;
}

HarqEntity::Process* HarqEntity::oldest_due(Subframe now) {
  Process* oldest = nullptr;
  for (Process& process : processes_) {
    if (process.state == State::awaiting_feedback &&
        now - process.sent > kFeedbackTimeoutSubframes) {
      give_up_or_repeat(process);
    }
    if (process.state != State::awaiting_retransmission) continue;
    // By then the UE's reordering may have started afresh, and would deliver a block twice.
    if (now - process.first_sent >= ReorderingConfig().silence_subframes) {
      process.state = State::idle;
    } else if (oldest == nullptr || process.number < oldest->number) {
      oldest = &process;
    }
  }
  return oldest;
}

std::optional<HsdschFormat> HarqEntity::due_format(Subframe now) {
  const Process* oldest = oldest_due(now);
  return oldest != nullptr ? std::optional(oldest->grant.format) : std::nullopt;
}

std::optional<Grant> HarqEntity::retransmit(Subframe now, int first_code) {
  Process* oldest = oldest_due(now);
  if (oldest == nullptr) return std::nullopt;
  oldest->grant.is_new_block = false;
  oldest->grant.format.first_code = first_code;
  return send(*oldest, now);
}

bool HarqEntity::can_transmit() const {
  bool any_idle = false;
  for (const Process& process : processes_) {
    if (process.state == State::idle) {
      any_idle = true;
    } else if (next_number_ - process.number >= ReorderingEntity::kWindow) {
      return false;
    }
  }
  return any_idle;
}

std::optional<Grant> HarqEntity::transmit(Subframe now, const HsdschFormat& format) {
  if (!can_transmit()) return std::nullopt;
  Process* free = &*std::ranges::min_element(processes_, {}, [](const Process& process) {
    return std::pair(process.state != State::idle, process.sent.index);
  });
  free->number = next_number_++;
  free->first_sent = now;
  free->transmissions = free->heard = 0;
  free->grant = {.format = format,
                 .size_index = size_index_of(setup_.size_table, format.modulation, format.codes,
                                             format.block_bits)
                                   .value(),
                 .harq_process = static_cast<int>(free - processes_.data()),
                 .new_data_indicator = !free->grant.new_data_indicator,
                 .is_new_block = true,
                 .tsn = floor_mod(free->number, kTsnModulus)};
  return send(*free, now);
}

Grant HarqEntity::send(Process& process, Subframe now) {
  HsdschFormat& format = process.grant.format;
  const auto& adaptive = format.modulation == Modulation::qpsk ? kQpskVersions : kQamVersions;
  // A version that the UE did not hear is sent again.
  format.redundancy_version =
      (setup_.fixed != nullptr ? setup_.fixed->redundancy_versions : adaptive)[process.heard];
  process.state = State::awaiting_feedback;
  process.sent = now;
  ++process.transmissions;
  return process.grant;
}

void HarqEntity::give_up_or_repeat(Process& process) {
  process.state =
      process.transmissions < kMaxTransmissions ? State::awaiting_retransmission : State::idle;
}

std::optional<HarqEntity::Outcome> HarqEntity::take_feedback(Subframe sent, HarqFeedback feedback) {
  for (Process& process : processes_) {
    if (process.state != State::awaiting_feedback || process.sent != sent) continue;
    if (feedback != HarqFeedback::dtx) ++process.heard;
    if (feedback == HarqFeedback::ack) {
      process.state = State::idle;
    } else {
      give_up_or_repeat(process);
    }
    return Outcome{process.grant.format.block_bits,
                   feedback != HarqFeedback::dtx && process.heard == 1};
  }
  return std::nullopt;
}

}  // namespace utralab
