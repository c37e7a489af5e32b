#include "tools/scan/survey/pilot_survey.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "common/base/units.h"
#include "common/phy/physical/common_channels.h"

namespace utralab {
namespace {

constexpr int kLeastHeardSlots = 4;
constexpr double kMostClockError = 50e-6;
// Over fewer slots, the timing loop's noise outweighs any real drift.
constexpr int kLeastSlotsForDrift = 10;

// A pilot counts if it is this many standard deviations over the noise, and has this share of the
// strongest one's power.
constexpr double kPilotSigmas = 5;
constexpr double kLeastPilotPowerShare = 0.003;

/// A least-squares line.
class LineFit {
 public:
  void add(double x, double y) {
    ++count_;
    const double dx = x - mean_x_;
    mean_x_ += dx / count_;
    mean_y_ += (y - mean_y_) / count_;
    xx_ += dx * (x - mean_x_);
    xy_ += dx * (y - mean_y_);
  }
  double mean_x() const { return mean_x_; }
  double mean_y() const { return mean_y_; }
  double slope() const { return xx_ > 0 ? xy_ / xx_ : 0; }

 private:
  double count_ = 0;
  double mean_x_ = 0;
  double mean_y_ = 0;
  double xx_ = 0;
  double xy_ = 0;
};

/// The sum over the links of one channel times the conjugate of another, which is first delayed.
Complex channel_product(const ChannelPaths& now, const ChannelPaths& before, int links,
                        int delay_steps = 0) {
  Complex sum;
  for (int p = 0; p < now.size; ++p) {
    for (int q = 0; q < before.size; ++q) {
      const float overlap = now.delays[p].overlap({before.delays[q].steps + delay_steps});
      for (int link = 0; link < links; ++link) {
        sum += overlap * now.gains[p][link] * std::conj(before.gains[q][link]);
      }
    }
  }
  return sum;
}

/// How much later the paths lie than before. The receiver follows a drifting clock partly with its
/// timing, and partly by moving its paths.
double paths_moved_samples(const ChannelPaths& now, const ChannelPaths& before, int links) {
  constexpr int kProbeSteps = PathDelay::kStepsPerLag / 2;
  const double early = std::abs(channel_product(now, before, links, -kProbeSteps));
  const double late = std::abs(channel_product(now, before, links, kProbeSteps));
  const double bend = 2 * std::abs(channel_product(now, before, links)) - early - late;
  if (bend <= 0) return 0;
  return std::clamp((late - early) / (2 * bend), -1.0, 1.0) * kProbeSteps / PathDelay::kStepsPerLag;
}

/// A pilot repeats from one block to the next. Noise and data do not, whatever their power.
class PatternDetector {
 public:
  /// `symbols` is a block of SymbolCorrelator's profiles.
  void add(const std::array<SignalBuffer, 2>& symbols, int port, int first_symbol) {
    double product = 0;
    for (int antenna = 0; antenna < symbols[0].channels() / 2; ++antenna) {
      const int row = 2 * antenna + port / 2;
      for (int i = 0; i < kNearLags; ++i) {
        const int lag = kZeroLag - kNearLags / 2 + i;
        const Complex value = pilot_sign(port, first_symbol) * symbols[0][row][lag] +
                              pilot_sign(port, first_symbol + 1) * symbols[1][row][lag];
        product += (value * std::conj(std::exchange(last_[antenna][i], value))).real();
      }
    }
    sum_ += product;
    squares_ += product * product;
  }

  /// 0 unless it stands out of the noise.
  double power() const { return sum_ > kPilotSigmas * std::sqrt(squares_) ? sum_ : 0; }

 private:
  static constexpr int kNearLags = 7;

  std::array<std::array<Complex, kNearLags>, kMaxAntennas> last_{};
  double sum_ = 0;
  double squares_ = 0;
};

}  // namespace

std::optional<PilotSurvey> survey_pilots(const CellModel& cell, const Segment& segment) {
  const int antennas = segment.samples.channels;
  const int ports = cell.config.antennas;
  PilotSurvey survey{cell, {}};
  LineFit lateness;  // In samples, against chips.
  LineFit movement;  // Of the paths within that timing, likewise.
  double moved = 0;
  double tracked_hz = 0;
  Complex turn;  // Of the channel in a slot, beyond what the receiver follows.
  ChannelPaths before;
  receive_cell(cell, segment, [&](const EqualisedSlot& slot, CellReceiver& receiver) {
    if (!receiver.signal_present()) return;
    const ChannelPaths& channel = receiver.channel();
    for (int link = 0; link < ports * antennas; ++link) {
      survey.profile.add(channel, link, pilot_amplitude(cell.config, link % ports));
    }
    survey.io += receiver.input_power() * static_cast<float>(antennas);
    ++survey.slots;
    const ChipTime chip = slot.slot.end_chip();
    lateness.add(static_cast<double>(chip),
                 receiver.timing().sample_of(chip) - cell.sample_of(chip));
    moved += paths_moved_samples(channel, before, ports * antennas);
    movement.add(static_cast<double>(chip), moved);
    tracked_hz += receiver.timing().frequency_offset_hz();
    turn += channel_product(channel, std::exchange(before, channel), ports * antennas);
  });
  const MeasuredProfile::Peak peak = survey.profile.strongest();
  if (survey.slots < kLeastHeardSlots || !(peak.power > 0)) return std::nullopt;

  const double drift = survey.slots < kLeastSlotsForDrift ? 0 : lateness.slope() + movement.slope();
  FoundCell& found = survey.cell.found;
  survey.cell.frame = Frame::containing(std::llround(lateness.mean_x()));
  const ChipTime chip = survey.cell.frame.first_chip();
  found.frame_start_sample = cell.sample_of(chip) + lateness.mean_y() +
                             drift * (static_cast<double>(chip) - lateness.mean_x()) +
                             kSamplesPerChip * peak.delay_chips;
  found.clock_error = std::clamp(found.clock_error.value_or(0) + drift / kSamplesPerChip,
                                 -kMostClockError, kMostClockError);
  found.frequency_offset_hz =
      tracked_hz / survey.slots + std::arg(turn) / kTwoPi * kChipRateHz / kSlotChips;
  found.cpich_ec_io = static_cast<float>(peak.power / survey.io);
  return survey;
}

int count_antennas(const CellModel& cell, const Segment& segment) {
  constexpr int kRunChips = kBlockChips + 2 * kSymbolChips;  // A block, and its lags' reach.
  const int antennas = segment.samples.channels;
  const DownlinkScramblingCode scrambling(cell.found.scrambling_code);
  const CellTiming timing(cell.found, 0);
  MatchedFilter filter(kRunChips);
  SlidingSignals branches(kBranchesPerAntenna * antennas, 0, kRunChips);
  SymbolCorrelator correlator(pilot_code(cell.config, 2));
  std::array symbols{SignalBuffer(2 * antennas, kLags), SignalBuffer(2 * antennas, kLags)};
  std::array<PatternDetector, kMaxAntennas> patterns;

  for (Block block = Block::containing(std::llround(timing.chip_at(segment.first))) + 2;; ++block) {
    const ChipTime first_chip = block.first_chip() - kSymbolChips;
    const auto window = MatchedFilter::window(timing.sample_of(first_chip), kRunChips);
    if (window.end() > segment.end()) break;
    branches.restart(first_chip);
    filter.filter(
        window, segment.samples.slice(static_cast<int>(window.first - segment.first), window.size),
        timing.carrier_at(window.first), branches.append(kRunChips));
    for (int n = 0; n < 2; ++n) {
      const int chip = n * kSymbolChips;
      correlator.correlate(branches, block.first_chip() + chip,
                           scrambling.chips().slice(block.chip_in_frame() + chip, kSymbolChips),
                           1U << kZeroLag / kTileLags, symbols[n].view());
    }
    for (int port = 0; port < kMaxAntennas; ++port) {
      patterns[port].add(symbols, port, block.chip_in_frame() / kSymbolChips);
    }
  }
  // Port 2 proves nothing: an idle PICH on its code is as constant as its pilot.
  const double least = kLeastPilotPowerShare * std::max(patterns[0].power(), patterns[1].power());
  if (patterns[3].power() > least) return 4;
  return patterns[1].power() > least ? 2 : 1;
}

}  // namespace utralab
