#include "ue/ue_core.h"

#include <limits>

namespace utralab {
namespace {

constexpr int kUeJobs = 8;

// A cell whose BCH stays unreadable this long is given up for a new search.
constexpr int kBchPatienceSlots = 30 * kSlotsPerFrame;

CellReceiver::Config cell_receiver_config(const LinkConfig& config) {
  const bool four_pilots = scheme_named(config.diversity.scheme).antennas == 4;
  return {config.cell, four_pilots ? 4 : std::min(config.cell.antennas, 2), config.ue.antennas,
          config.ue.receiver, config.downlink_hz};
}

}  // namespace

UeCore::UeCore(const LinkConfig& config, CodingMode mode)
    : config_(config),
      harq_(HsdschSetup(config), config.seed),
      worker_(kUeJobs, mode, [this](UeJob& job) { run_job(job); }),
      acquisition_(config.ue.antennas, worker_),
      cell_(cell_receiver_config(config)),
      bch_(config.cell),
      hsdsch_(config, CodePlan(config.cell), worker_, status_, trace()),
      link_(config, cell_, hsdsch_, status_, trace()),
      uplink_(config) {}

void UeCore::run_job(UeJob& job) {
  if (job.is_search) {
    job.found = acquisition_.search();
  } else {
    trace().mark(TraceStage::job_started, job.decoding.subframe.index);
    harq_.run(job.decoding);
    trace().mark(TraceStage::job_finished, job.decoding.subframe.index);
  }
}

void UeCore::receive(ConstSignals samples) {
  const SampleTime first = status_.samples;
  status_.samples += samples.size;
  if (stage_ == Stage::searching) return search(first, samples);
  cell_.push(samples);
  while (stage_ != Stage::searching) {
    const EqualisedSlot* slot = cell_.next_slot();
    if (slot == nullptr) break;
    take(*slot);
  }
}

void UeCore::search(SampleTime first, ConstSignals samples) {
  // The last link's blocks leave the worker first.
  hsdsch_.collect_results(Subframe{std::numeric_limits<std::int64_t>::max()});
  if (worker_.oldest() != nullptr && !worker_.oldest()->is_search) return;
  if (const std::optional<FoundCell> found = acquisition_.take(first, samples)) {
    cell_.start(*found, status_.samples);
    sync_.restart();
    bch_.reset();
    slots_without_bch_ = 0;
    stage_ = Stage::reading_bch;
  }
}

void UeCore::take(const EqualisedSlot& slot) {
  status_.frequency_offset_hz = static_cast<float>(cell_.timing().frequency_offset_hz());
  sync_.update(cell_.signal_present());
  if (sync_.is_lost()) {
    if (stage_ == Stage::linked) ++status_.sync_losses;
    stage_ = Stage::searching;
    status_.state = LinkState::searching;
  } else if (stage_ == Stage::reading_bch) {
    read_bch(slot);
  } else {
    link_.take(slot);
  }
}

void UeCore::read_bch(const EqualisedSlot& slot) {
  if (const std::optional<BchBlock> block = bch_.take(slot)) {
    cell_.renumber(block->sfn - block->first_frame.index);
    link_.start();
    stage_ = Stage::linked;
    status_.state = LinkState::synchronised;
  } else if (++slots_without_bch_ == kBchPatienceSlots) {
    stage_ = Stage::searching;
  }
}

void UeCore::transmit(Signals samples) {
  if (stage_ == Stage::linked) {
    uplink_.transmit(next_tx_sample_, cell_.timing(), link_, samples);
  } else {
    samples.clear();
  }
  next_tx_sample_ += samples.size;
}

void UeCore::skip(std::int64_t blocks) {
  status_.samples += blocks * kBlockSamples;
  next_tx_sample_ += blocks * kBlockSamples;
  if (stage_ != Stage::searching) cell_.resume(status_.samples);
}

}  // namespace utralab
