#include "tools/scan/cancel/cell_replica.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/dsp/kernels.h"
#include "tools/scan/cancel/symbol_guess.h"
#include "ue/cell/pilot_grids.h"

namespace utralab {
namespace {

// Each slot is rebuilt alone, with silence around it, and the results overlap. Its pulses and
// echoes spill this far to either side.
constexpr int kSpillChips = 128;
static_assert(kSpillChips >= kLagReachChips + kPulseReachChips);
constexpr int kHeardSamples = kSlotSamples + 2 * kSamplesPerChip * kSpillChips;
constexpr int kShapedSamples = kHeardSamples + 2 * kSamplesPerChip * kSpillChips;
constexpr int kSilentChips = 3 * kSpillChips;

}  // namespace

CellReplica::CellReplica(const CellModel& cell, const Segment& segment)
    : config_(cell.config),
      scrambling_(cell.found.scrambling_code),
      shaper_(kShapedSamples / kSamplesPerChip),
      grids_(config_.antennas, kSlotChips),
      chips_(config_.antennas, kSilentChips, kSlotChips + kSilentChips),
      waveforms_(config_.antennas, kShapedSamples),
      heard_(1, kHeardSamples),
      first_(segment.first),
      samples_(segment.samples.channels, segment.samples.size) {}

void CellReplica::add(const EqualisedSlot& slot, const CellReceiver& receiver) {
  guess_sent_grids(slot, config_, grids_.view());
  make_chips(slot.slot, receiver.sync_canceller());
  propagate(slot.slot, receiver);

  // Of the two slots that the segment's ends cut, only the pilots and the SCH are known.
  const auto add_cut_slot = [&](Slot cut) {
    write_pilot_grids(Symbol::containing(cut.first_chip()), config_, grids_.view());
    make_chips(cut, receiver.sync_canceller());
    propagate(cut, receiver);
  };
  if (!std::exchange(has_slots_, true)) add_cut_slot(slot.slot - 1);
  const double next_end = receiver.timing().sample_of((slot.slot + 1).end_chip());
  if (next_end > static_cast<double>(first_ + samples_.size() + kEdgeSlackSamples)) {
    add_cut_slot(slot.slot + 1);
  }
}

void CellReplica::make_chips(Slot slot, const SyncCanceller& sync) {
  chips_.restart(slot.first_chip());
  const Signals chips = chips_.append(kSlotChips + kSilentChips);
  chips.clear();
  for (int port = 0; port < chips.channels; ++port) {
    spread(grids_[port], scrambling_.chips().slice(slot.chip_in_frame(), kSlotChips),
           chips[port].slice(0, kSlotChips));
  }
  sync.add_replica(slot.in_frame(), chips);
}

void CellReplica::propagate(Slot slot, const CellReceiver& receiver) {
  // The shaper keeps one timing for the run, so take the timing of its middle.
  const CellTiming& timing = receiver.timing();
  const SampleTime middle = std::llround(timing.sample_of(slot.first_chip() + kHalfSlotChips));
  shaper_.shape(chips_, timing.chip_at(middle) - kShapedSamples / 4.0, waveforms_.view());
  const SampleTime first = middle - kHeardSamples / 2;
  const SampleTime from = std::max(first, first_);
  const SampleTime to = std::min(first + kHeardSamples, first_ + samples_.size());

  // A lag is half a chip, which is also a sample.
  const ChannelPaths& channel = receiver.channel();
  const int ports = config_.antennas;
  for (int antenna = 0; antenna < samples_.channels(); ++antenna) {
    std::vector<ConstSignal> echoes;
    std::vector<Complex> gains;
    for (int port = 0; port < ports; ++port) {
      std::array<Complex, kLags> response{};
      for (int p = 0; p < channel.size; ++p) {
        int lag = channel.delays[p].first_tap_lag();
        for (const float tap : channel.delays[p].taps()) {
          response[lag++] += tap * channel.gains[p][link_index(ports, antenna, port)];
        }
      }
      for (int lag = 0; lag < kLags; ++lag) {
        if (response[lag] == Complex{}) continue;
        echoes.push_back(waveforms_[port].slice(
            (kShapedSamples - kHeardSamples) / 2 + kZeroLag - lag, kHeardSamples));
        gains.push_back(response[lag]);
      }
    }
    mix(echoes, gains, heard_.view());
    const CarrierPhase carrier = timing.carrier_at(first);
    rotate(heard_[0], carrier.phase_rad, carrier.rad_per_sample, heard_[0]);
    for (SampleTime time = from; time < to; ++time) {
      samples_[antenna].add(static_cast<int>(time - first_),
                            heard_[0][static_cast<int>(time - first)]);
    }
  }
}

void CellReplica::add_scaled(float scale, Signals samples) const {
  for (int antenna = 0; antenna < samples.channels; ++antenna) {
    const ConstSignal in = samples_[antenna];
    const Signal out = samples[antenna];
    for (int i = 0; i < out.size; ++i) out.re[i] += scale * in.re[i];
    for (int i = 0; i < out.size; ++i) out.im[i] += scale * in.im[i];
  }
}

}  // namespace utralab
