#include "ue/cell/mpic/multipath_canceller.h"

#include <algorithm>
#include <string>

#include "common/base/error.h"
#include "common/dsp/kernels.h"
#include "ue/cell/pilot_grids.h"

namespace utralab {
namespace {

// The taps that the model leaves out, and the pulse's cut tails, allow about this SINR (38 dB).
constexpr float kMostCancelledSinr = 6000;

/// sums += scale * terms
void add_scaled_signals(float scale, ConstSignals terms, Signals sums) {
  for (int i = 0; i < sums.channels; ++i) {
    mix(std::array<ConstSignal, 2>{sums[i], terms[i]}, std::array<Complex, 2>{1, scale},
        sums.select(i, 1));
  }
}

}  // namespace

MultipathCanceller::MultipathCanceller(const CellConfig& cell, int ports, int antennas, int stages)
    : cell_(cell),
      stages_(stages),
      model_(ports, antennas),
      shared_channel_(kWindowChips),
      scrambling_(1, kWindowChips),
      known_chips_(ports, kWindowChips),
      last_chips_(ports, kMarginChips),
      heard_(ports, kWindowChips),
      guess_(ports, kWindowChips),
      change_(ports, kWindowChips),
      replica_(ports, kWindowChips + 2 * kMarginChips),
      echoes_(ports, kWindowChips),
      scratch_(ports, kWindowChips) {
  if (stages < 1 || stages > kMostStages) {
    throw InputError("the multipath interference canceller has 1 to 4 stages, not " +
                     std::to_string(stages));
  }
}

void MultipathCanceller::reset() {
  idle_codes_.reset();
  expect_format({});
  last_chips_.view().clear();
}

void MultipathCanceller::expect_format(const SharedChannelFormat& format) {
  shared_channel_.set_format(format);
  idle_codes_.set_busy(shared_channel_.busy_codes());
}

void MultipathCanceller::receive(const Input& input, int half, SyncCanceller& sync,
                                 EqualisedSlot& slot) {
  const ChipTime first_chip = slot.slot.first_chip() + half * kHalfSlotChips;
  const Signals grids = slot.grids.view().slice(half * kHalfSlotChips, kHalfSlotChips);
  model_.design(input.channel, input.covariance);
  if (model_.directions() == 0) {
    slot.gains[half] = {};
    return grids.clear();
  }
  take_scrambling(input.scrambling, first_chip);
  write_known_chips(first_chip, sync);
  rake_without_known_chips(input.branches, first_chip);
  guess_.view().clear();
  error_echoes_ = {};
  hidden_noise_ = {};
  for (int stage = 0; stage < stages_ && model_.has_echoes(); ++stage) run_stage();
  keep_last_chips(first_chip);
  slot.gains[half] = write_ports(first_chip, grids);
  idle_codes_.learn();
  if (half == 0) track_sync(sync, slot);
}

Signals MultipathCanceller::directions_of(SignalBuffer& buffer) const {
  return buffer.view().select(0, model_.directions());
}

Signals MultipathCanceller::replica_window() {
  return directions_of(replica_).slice(kMarginChips, kWindowChips);
}

void MultipathCanceller::take_scrambling(ConstSignal frame, ChipTime first_chip) {
  // The window may cross the end of the frame.
  for (int chip = 0; chip < kWindowChips; chip += kSymbolChips) {
    scrambling_[0]
        .slice(chip, kSymbolChips)
        .copy_from(frame.slice(floor_mod(first_chip + chip, kFrameChips), kSymbolChips));
  }
}

void MultipathCanceller::write_known_chips(ChipTime first_chip, const SyncCanceller& sync) {
  write_pilot_grids(Symbol::containing(first_chip), cell_, scratch_.view());
  for (int port = 0; port < known_chips_.channels(); ++port) {
    spread(scratch_[port], scrambling_[0], known_chips_[port]);
  }
  // Every window holds the start of one slot.
  const Slot slot = Slot::containing(first_chip + kHalfSlotChips);
  sync.add_replica(
      slot.in_frame(),
      known_chips_.view().slice(static_cast<int>(slot.first_chip() - first_chip), kSyncChips));
}

void MultipathCanceller::rake_without_known_chips(const SlidingSignals& branches,
                                                  ChipTime first_chip) {
  const Signals chips = directions_of(scratch_);
  const Signals margin = directions_of(replica_).slice(0, kMarginChips);
  if (last_chips_end_ != first_chip) last_chips_.view().clear();
  apply_matrix(model_.to_directions(), last_chips_.view(), margin);
  apply_matrix(model_.to_directions(), known_chips_.view(), replica_window());
  model_.rake(branches, first_chip, chips);
  add_scaled_signals(-1, replica_window(), chips);
  if (model_.has_echoes()) {
    model_.echoes(replica_window(), directions_of(echoes_));
    add_scaled_signals(-1, echoes_.view(), chips);
  }
  margin.clear();
  for (int i = 0; i < chips.channels; ++i) despread(chips[i], scrambling_[0], heard_[i]);
}

DirectionPowers MultipathCanceller::measure_noise() {
  DirectionPowers noise = idle_codes_.measure_noise(directions_of(heard_), scratch_[0]);
  for (int i = 0; i < model_.directions(); ++i) {
    noise[i] = std::max(noise[i], error_echoes_[i]) + model_.power() / kMostCancelledSinr;
  }
  return noise;
}

void MultipathCanceller::note_errors(const DirectionPowers& errors, const DirectionPowers& noise) {
  // A guess takes in some of the noise on its codes, whose echoes come back to those codes in the
  // next stage, and again in each one after. The idle codes do not show that.
  const DirectionPowers hidden = hidden_noise_;
  error_echoes_ = {};
  hidden_noise_ = {};
  for (int to = 0; to < model_.directions(); ++to) {
    for (int from = 0; from < model_.directions(); ++from) {
      const float echo = model_.echo_power(to, from) * errors[from];
      error_echoes_[to] += echo;
      hidden_noise_[to] += echo * (1 + hidden[from] / noise[from]);
    }
  }
}

void MultipathCanceller::run_stage() {
  const Signals heard = directions_of(heard_);
  const Signals change = directions_of(change_);
  const Signals rest = directions_of(scratch_);
  const DirectionPowers noise = measure_noise();
  DirectionPowers errors =
      shared_channel_.guess(heard, noise, model_.to_directions(), precoding_, change);
  rest.copy_from(heard);
  add_scaled_signals(-1, change, rest);
  for (int i = 0; i < rest.channels; ++i) {
    errors[i] += noise[i] * keep_signal(noise[i], rest[i]);
  }
  note_errors(errors, noise);
  add_scaled_signals(1, rest, change);
  add_scaled_signals(-1, guess_.view(), change);

  const Signals replica = replica_window();
  const Signals echoes = directions_of(echoes_);
  for (int i = 0; i < change.channels; ++i) spread(change[i], scrambling_[0], replica[i]);
  model_.echoes(replica, rest);
  float on_time = 0;
  float echoed = 0;
  for (int i = 0; i < change.channels; ++i) {
    despread(rest[i], scrambling_[0], echoes[i]);
    on_time += energy(change[i]);
    echoed += inner_product(echoes[i], change[i]).real();
  }
  // Where the paths add up, a full step would overshoot, and the stages could diverge.
  const float step = echoed > 0 ? on_time / (on_time + echoed) : 1;
  add_scaled_signals(step, change, directions_of(guess_));
  add_scaled_signals(-step, echoes, heard);
}

void MultipathCanceller::keep_last_chips(ChipTime first_chip) {
  constexpr int kFirst = kHalfSlotChips - kMarginChips;
  const Signals chips = directions_of(scratch_).slice(0, kMarginChips);
  for (int i = 0; i < chips.channels; ++i) {
    spread(guess_[i].slice(kFirst, kMarginChips), scrambling_[0].slice(kFirst, kMarginChips),
           chips[i]);
  }
  apply_matrix(model_.to_ports(), chips, last_chips_.view());
  add_scaled_signals(1, known_chips_.view().slice(kFirst, kMarginChips), last_chips_.view());
  last_chips_end_ = first_chip + kHalfSlotChips;
}

WeightMatrix MultipathCanceller::write_ports(ChipTime first_chip, Signals grids) {
  const DirectionPowers noise = measure_noise();
  const WeightMatrix& to_directions = model_.to_directions();
  WeightMatrix matching{};
  WeightMatrix gain{};
  for (int direction = 0; direction < model_.directions(); ++direction) {
    for (int port = 0; port < grids.channels; ++port) {
      matching[port][direction] =
          std::conj(to_directions[direction][port]) / (noise[direction] + hidden_noise_[direction]);
      for (int other = 0; other < grids.channels; ++other) {
        gain[port][other] += matching[port][direction] * to_directions[direction][other];
      }
    }
  }
  const Signals pilots = scratch_.view().slice(0, grids.size);
  write_pilot_grids(Symbol::containing(first_chip), cell_, pilots);
  apply_matrix(gain, pilots, grids);
  apply_matrix(matching, directions_of(heard_), pilots);
  add_scaled_signals(1, pilots, grids);
  return gain;
}

void MultipathCanceller::track_sync(SyncCanceller& sync, EqualisedSlot& slot) {
  // The SCH's amplitudes are best learnt now that the echoes are gone, so put it back for that.
  const ConstSignal scrambling = scrambling_[0].slice(0, kSyncChips);
  const Signals grids = slot.grids.view().slice(0, kSyncChips);
  const Signals sent = scratch_.view().slice(0, kSyncChips);
  const Signals heard = echoes_.view().slice(0, kSyncChips);
  sent.clear();
  sync.add_replica(slot.slot.in_frame(), sent);
  apply_matrix(slot.gains[0], sent, heard);
  for (int port = 0; port < grids.channels; ++port) spread(grids[port], scrambling, sent[port]);
  add_scaled_signals(1, sent, heard);
  sync.cancel(slot.slot.in_frame(), slot.gains[0], heard);
  for (int port = 0; port < grids.channels; ++port) despread(heard[port], scrambling, grids[port]);
}

}  // namespace utralab
