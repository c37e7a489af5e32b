#include "nodeb/mac/harq_entity.h"

#include <algorithm>
#include <tuple>

#include "common/feedback/precoders.h"
#include "common/phy/mac/reordering.h"

namespace utralab {
namespace {

// Incremental redundancy: the second transmission favours parity bits, and with QAM each moves the
// bits to other places in the constellation (TS 25.212 tables 12 and 13).
constexpr std::array<int, HarqEntity::kMaxTransmissions> kQpskVersions{0, 3, 4, 5};
constexpr std::array<int, HarqEntity::kMaxTransmissions> kQamVersions{0, 3, 5, 6};
static_assert(HarqEntity::kMaxTransmissions <= kMimoRedundancyVersions);

// Feedback that is not repeated is due within 8 subframes at any lead. It fails to come only if the
// radio lost it.
constexpr int kFeedbackTimeoutSubframes = 10;

}  // namespace

HarqEntity::HarqEntity(const HsdschSetup& setup)
    : setup_(setup), processes_(setup.harq_processes) {}

void HarqEntity::reset() {
  for (Process& process : processes_) process.state = State::idle;
}

HarqEntity::Process* HarqEntity::oldest_due(Subframe now) {
  const int timeout = kFeedbackTimeoutSubframes + setup_.hsdpcch.ack_repetitions - 1;
  Process* oldest = nullptr;
  for (Process& process : processes_) {
    if (process.state == State::awaiting_feedback && now - process.sent > timeout) {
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

int HarqEntity::index_of(const Process& process) const {
  return static_cast<int>(&process - processes_.data());
}

bool HarqEntity::has_partner_in(State state, const Process& process) const {
  return setup_.mimo && processes_[partner_process(index_of(process))].state == state;
}

int HarqEntity::free_numbers() const {
  std::int64_t oldest = next_number_;
  for (const Process& process : processes_) {
    if (process.state != State::idle) oldest = std::min(oldest, process.number);
  }
  return ReorderingEntity::kWindow - static_cast<int>(next_number_ - oldest);
}

std::optional<HarqEntity::Due> HarqEntity::due(Subframe now) {
  const Process* oldest = oldest_due(now);
  if (oldest == nullptr) return std::nullopt;
  Due due{oldest->grant.format};
  if (has_partner_in(State::awaiting_retransmission, *oldest)) {
    due.partner = processes_[partner_process(index_of(*oldest))].grant.format;
  }
  due.partner_can_start = has_partner_in(State::idle, *oldest) && free_numbers() > 0;
  return due;
}

std::optional<Grant> HarqEntity::retransmit(Subframe now, int first_code) {
  Process* oldest = oldest_due(now);
  if (oldest == nullptr) return std::nullopt;
  return Grant{send(*oldest, now, first_code)};
}

int HarqEntity::room() const {
  int blocks = 0;
  for (const Process& process : processes_) {
    if (process.state != State::idle) continue;
    blocks = std::max(blocks, has_partner_in(State::idle, process) ? 2 : 1);
  }
  return std::min(blocks, free_numbers());
}

std::optional<Grant> HarqEntity::transmit(Subframe now, const HsdschFormat& format) {
  if (room() == 0) return std::nullopt;
  Process& free = *std::ranges::min_element(processes_, {}, [this](const Process& process) {
    return std::tuple(process.state != State::idle, !has_partner_in(State::idle, process),
                      process.sent.index);
  });
  start_block(free, now, format);
  return Grant{send(free, now, format.first_code)};
}

void HarqEntity::add_partner(Subframe now, const HsdschFormat& format, Grant& grant) {
  Process& first = processes_[grant.harq_process];
  Process& partner = processes_[partner_process(grant.harq_process)];
  if (partner.state == State::idle) start_block(partner, now, format);
  grant.secondary = send(partner, now, grant.format.first_code);
  first.blocks = partner.blocks = 2;
  if (grant.secondary->format.modulation > grant.format.modulation) {
    std::swap<BlockGrant>(grant, *grant.secondary);
    grant.precoder = opposite_precoder(grant.precoder);
  }
  processes_[grant.secondary->harq_process].place = 1;
}

void HarqEntity::start_block(Process& process, Subframe now, const HsdschFormat& format) {
  process.number = next_number_++;
  process.first_sent = now;
  process.transmissions = process.heard = 0;
  process.grant = {.format = format,
                   .size_index = size_index_of(setup_.size_table, format.modulation, format.codes,
                                               format.block_bits)
                                     .value(),
                   .harq_process = index_of(process),
                   .new_data_indicator = !setup_.mimo && !process.grant.new_data_indicator,
                   .tsn = floor_mod(process.number, kTsnModulus)};
}

BlockGrant HarqEntity::send(Process& process, Subframe now, int first_code) {
  BlockGrant& grant = process.grant;
  grant.is_new_block = process.transmissions == 0;
  grant.format.first_code = first_code;
  // A version that the UE did not hear is sent again.
  if (setup_.mimo) {
    grant.signalled_version = process.heard;
    grant.format.redundancy_version = redundancy_version_from_mimo(grant.format, process.heard);
  } else {
    const auto& adaptive =
        grant.format.modulation == Modulation::qpsk ? kQpskVersions : kQamVersions;
    grant.signalled_version = grant.format.redundancy_version =
        (setup_.fixed != nullptr ? setup_.fixed->redundancy_versions : adaptive)[process.heard];
  }
  process.state = State::awaiting_feedback;
  process.sent = now;
  process.place = 0;
  process.blocks = 1;
  ++process.transmissions;
  return grant;
}

void HarqEntity::give_up_or_repeat(Process& process) {
  process.state =
      process.transmissions < kMaxTransmissions ? State::awaiting_retransmission : State::idle;
}

std::optional<HarqEntity::Outcome> HarqEntity::take_feedback(Subframe sent, HarqFeedback feedback,
                                                             int place) {
  for (Process& process : processes_) {
    if (process.state != State::awaiting_feedback || process.sent != sent || process.place != place)
      continue;
    if (feedback != HarqFeedback::dtx) ++process.heard;
    if (feedback == HarqFeedback::ack) {
      process.state = State::idle;
    } else {
      give_up_or_repeat(process);
    }
    return Outcome{process.grant.format.block_bits,
                   feedback != HarqFeedback::dtx && process.heard == 1, process.blocks};
  }
  return std::nullopt;
}

}  // namespace utralab
