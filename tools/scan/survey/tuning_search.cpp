#include "tools/scan/survey/tuning_search.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "common/base/error.h"
#include "common/base/units.h"
#include "common/dsp/kernels.h"
#include "ue/search/cell_search.h"
#include "ue/search/code_sweep.h"

namespace utralab {
namespace {

constexpr int kProbeSamples = kFrameSamples + 2 * kSlotSamples;
constexpr double kTuningStepHz = 50e3;  // What one cell search covers.
constexpr int kTuningSteps = 6;         // To each side of a guess from the spectrum.
constexpr std::size_t kMostCarriersTried = 4;
constexpr int kProbePlaces = 3;

constexpr std::array kCommonFormats{"cf32_le", "ci16_le", "ci8",     "cu8",
                                    "ci16_be", "cf32_be", "cf64_le", "ci32_le"};
constexpr std::array kCommonRatesMsps{5.0,  6.25, 7.68, 8.0,  10.0,  11.52, 12.5, 15.36,
                                      16.0, 19.2, 20.0, 25.0, 30.72, 40.0,  50.0, 61.44};

struct TunedCell {
  Tuning tuning;
  float cpich_ec_io = 0;
};

/// A short piece of the recording, which can be tuned further.
class Probe {
 public:
  Probe(const Recording& recording, double centre_hz, std::int64_t first_sample)
      : centre_hz_(centre_hz),
        samples_(static_cast<int>(recording.antennas.size()), kProbeSamples) {
    RecordingStream stream(recording, {centre_hz}, first_sample);
    // A recorder may drop samples while it starts.
    while (size_ < kLeastSamples && !stream.at_end()) size_ = stream.read(samples_.view()).count;
    size_ = std::max(size_, kLeastSamples);
    tuned_ = SignalBuffer(samples_.channels(), size_);
    search_.emplace(CellSearch::Config{.antennas = samples_.channels(),
                                       .slots = CellSearch::slots_within(size_)});
  }

  /// Outward from the centre. A strong cell also shows, more weakly, a step from its own place.
  std::optional<TunedCell> search(int steps, std::span<const bool> inversions) {
    std::optional<TunedCell> best;
    for (int distance = 0; distance <= steps; ++distance) {
      const bool last = best.has_value();
      for (int step = -distance; step <= distance; step += std::max(2 * distance, 1)) {
        for (const bool inverted : inversions) {
          if (best && best->tuning.inverted != inverted) continue;
          const Tuning tuning{centre_hz_ + step * kTuningStepHz, inverted};
          for (const FoundCell& cell :
               search_->search(tuned(tuning).slice(0, search_->samples()))) {
            if (best && cell.cpich_ec_io <= best->cpich_ec_io) continue;
            best = {{tuning.file_frequency_hz(cell.frequency_offset_hz), inverted},
                    cell.cpich_ec_io};
          }
        }
      }
      if (last) break;
    }
    return best;
  }

  std::optional<FoundTuning> sweep(int steps, std::span<const bool> inversions) {
    std::vector<int> codes(kPrimaryScramblingCodes);
    std::iota(codes.begin(), codes.end(), 0);
    for (const bool inverted : inversions) {
      const Tuning tuning{centre_hz_, inverted};
      const std::vector<FoundCell> cells =
          sweep_codes(tuned(tuning), codes, (steps + 0.5) * kTuningStepHz);
      if (cells.empty()) continue;
      FoundTuning found{{tuning.file_frequency_hz(cells.front().frequency_offset_hz), inverted}};
      for (const FoundCell& cell : cells) found.codes_without_sch.push_back(cell.scrambling_code);
      return found;
    }
    return std::nullopt;
  }

 private:
  static constexpr auto kLeastSamples = static_cast<int>(kShortestRecordingSeconds * kSampleRateHz);

  ConstSignals tuned(const Tuning& tuning) {
    for (int antenna = 0; antenna < tuned_.channels(); ++antenna) {
      const Signal out = tuned_[antenna];
      rotate(samples_[antenna].slice(0, size_), 0,
             kTwoPi * (centre_hz_ - tuning.offset_hz) / kSampleRateHz, out);
      if (tuning.inverted) std::transform(out.im, out.im + size_, out.im, std::negate());
    }
    return tuned_.view();
  }

  double centre_hz_;
  SignalBuffer samples_;
  int size_ = 0;
  SignalBuffer tuned_;
  std::optional<CellSearch> search_;
};

constexpr std::array kBothInversions{false, true};

std::vector<double> centres_to_try(const Spectrum& spectrum) {
  std::vector<double> centres_hz = likely_carriers_hz(spectrum);
  centres_hz.resize(std::min(centres_hz.size(), kMostCarriersTried));
  const auto centred = std::ranges::find_if(
      centres_hz, [](double hz) { return std::abs(hz) < kTuningSteps * kTuningStepHz; });
  if (centred != centres_hz.end()) std::rotate(centres_hz.begin(), centred, centred + 1);
  if (centres_hz.empty()) centres_hz.push_back(0);
  return centres_hz;
}

bool shows_a_cell(const std::filesystem::path& path, const RecordingOptions& options) {
  try {
    return Probe(open_recording(path, options), 0, 0).search(0, kBothInversions).has_value();
  } catch (const InputError&) {
    return false;  // Read that way, it is too short or not finite.
  }
}

}  // namespace

std::optional<FoundTuning> find_tuning(const Recording& recording, const Spectrum& spectrum,
                                       const TuningLimits& limits) {
  const auto inversions =
      limits.inverted ? std::span(&*limits.inverted, 1) : std::span<const bool>(kBothInversions);
  const std::vector<double> centres_hz =
      limits.offset_hz ? std::vector{*limits.offset_hz} : centres_to_try(spectrum);
  const int steps = limits.offset_hz ? 1 : kTuningSteps;
  const auto probe_samples = std::llround(kProbeSamples * recording.rate_hz / kSampleRateHz);
  const std::int64_t last_start = std::max<std::int64_t>(recording.samples() - probe_samples, 0);

  for (int place = 0; place < (last_start > 0 ? kProbePlaces : 1); ++place) {
    const std::int64_t first = last_start * place / (kProbePlaces - 1);
    if (!limits.offset_hz) {
      if (const auto cell = Probe(recording, 0, first).search(1, inversions))
        return {{cell->tuning}};
    }
    for (const double centre_hz : centres_hz) {
      const auto cell = Probe(recording, centre_hz, first).search(steps, inversions);
      if (cell) return {{cell->tuning}};
    }
  }
  return Probe(recording, centres_hz.front(), last_start / 2).sweep(steps, inversions);
}

void refuse_misdescribed(const Recording& recording, const RecordingOptions& options) {
  const SampleFormat described = recording.datasets.front().format;
  const auto refuse_if_cell_shows = [&](const SampleFormat& format, double rate_hz) {
    RecordingOptions other = options;
    other.format = format;
    other.rate_hz = rate_hz;
    if (!shows_a_cell(recording.path, other)) return;
    throw InputError(fmt::format(
        "{} is misdescribed: it shows no cell as {} at {:g} Msps, but does with --format {} "
        "--rate {:g}e6",
        recording.path.string(), described.name(), recording.rate_hz / 1e6, format.name(),
        rate_hz / 1e6));
  };
  for (const char* name : kCommonFormats) {
    const SampleFormat format = sample_format_named(name);
    if (format != described) refuse_if_cell_shows(format, recording.rate_hz);
  }
  for (const double msps : kCommonRatesMsps) {
    if (std::abs(1e6 * msps - recording.rate_hz) > 1) refuse_if_cell_shows(described, 1e6 * msps);
  }
}

}  // namespace utralab
