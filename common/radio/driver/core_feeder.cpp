#include "common/radio/driver/core_feeder.h"

#include <algorithm>

namespace utralab {

CoreFeeder::CoreFeeder(Core& core, BlockSender& sender, Recorders recorders, int lead_samples,
                       SampleTime run_samples)
    : core_(core),
      sender_(sender),
      recorders_(recorders),
      lead_samples_(lead_samples),
      run_end_(run_samples),
      zeros_(core.rx_antennas(), kBlockSamples),
      late_slots_(run_samples) {}

void CoreFeeder::prime() {
  while (samples_to_next_transmit() <= 0) transmit();
}

bool CoreFeeder::take(const SampleBlock& block) {
  const SampleTime block_end = block.first + kBlockSamples;
  const SampleTime end = run_is_over() ? block_end : std::min(block_end, run_end_);
  pass_gap(std::min(block.first, end));
  if (block.follows_gain_step) core_.forget_channel();
  if (position_ < end) {
    receive(block.samples.view().slice(static_cast<int>(position_ - block.first),
                                       static_cast<int>(end - position_)));
  }
  while (const std::optional<TxFault> fault = sender_.next_fault()) {
    late_slots_.add_fault(*fault);
    transmitter_.late_blocks += fault->late_blocks;
    if (fault->kind == TxFault::Kind::underflow) ++transmitter_.underflows;
    if (fault->kind == TxFault::Kind::lost_packet) ++transmitter_.lost_packets;
    if (fault->kind == TxFault::Kind::restart) ++transmitter_.restarts;
  }
  return end == block_end;
}

Telemetry CoreFeeder::telemetry() {
  link_.observe(core_.status());
  data_gaps_.observe(link_.latest());
  return {.link = link_,
          .late_slots = late_slots_.count(),
          .skipped_samples = skipped_samples_,
          .data_gaps = data_gaps_,
          .delivery = delivery_,
          .transmitter = transmitter_};
}

void CoreFeeder::pass_gap(SampleTime end) {
  while (position_ < end) {
    const SampleTime missing = end - position_;
    const int due = samples_to_next_transmit();
    // Sample 0 is never skipped, so that a recording starts with it.
    if (due < kBlockSamples || missing < kBlockSamples || position_ == 0) {
      receive(zeros_.view().slice(0, static_cast<int>(std::min<SampleTime>(due, missing))));
      continue;
    }
    core_.skip(missing / kBlockSamples);
    const SampleTime skipped = missing - missing % kBlockSamples;
    late_slots_.add_gap(transmitted_, transmitted_ + skipped);
    position_ += skipped;
    transmitted_ += skipped;
    skipped_samples_ += skipped;
  }
}

void CoreFeeder::receive(ConstSignals samples) {
  const SampleTime first = position_;
  core_.trace().mark(TraceStage::receive_started, first + samples.size);
  core_.receive(samples);
  position_ += samples.size;
  if (samples_to_next_transmit() == 0) transmit();
  record(recorders_.rx, first, samples);
  const LinkStatus status = core_.status();
  if (!link_.has_been_up()) link_.observe(status);
  data_gaps_.observe(status);
  delivery_.observe(status);
}

void CoreFeeder::transmit() {
  core_.trace().mark(TraceStage::transmit_started, transmitted_);
  if (SampleBlock* block = sender_.prepare()) {
    block->first = transmitted_;
    core_.transmit(block->samples.view());
    core_.trace().mark(TraceStage::transmit_finished, transmitted_);
    record(recorders_.tx, transmitted_, block->samples.view());
    sender_.submit();
  }
  transmitted_ += kBlockSamples;
}

void CoreFeeder::record(Recorder* recorder, SampleTime first, ConstSignals samples) const {
  if (recorder == nullptr || first >= run_end_) return;
  const SampleTime count = std::min<SampleTime>(samples.size, run_end_ - first);
  recorder->record(first, samples.slice(0, static_cast<int>(count)));
}

int CoreFeeder::samples_to_next_transmit() const {
  return static_cast<int>(transmitted_ - lead_samples_ - position_);
}

}  // namespace utralab
