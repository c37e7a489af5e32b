#include "tools/scan/survey/spectrum.h"

#include <algorithm>
#include <cmath>

#include "common/base/air_time.h"
#include "common/base/units.h"
#include "common/dsp/fft.h"
#include "common/dsp/kernels.h"
#include "common/radio/recording/sample_reader.h"

namespace utralab {
namespace {

constexpr int kSpectrumBins = 1024;
constexpr int kSpectrumStretches = 32;
constexpr int kStretchSamples = 16 * kSpectrumBins;
constexpr double kSpectrumFloorDb = -100;

// A carrier is flat out to the first of these, and ends between it and its neighbour's.
constexpr double kFlatHz = 1.9e6;
constexpr double kGuardFromHz = 2.1e6;
constexpr double kGuardToHz = 2.7e6;
constexpr double kLeastContrastDb = 0.7;
// Deeper than this under a carrier, the spectrum shows only filters and leakage.
constexpr double kDeepestGuardDb = 25;

struct CarrierShape {
  double frequency_hz;
  double level_db;
  double contrast_db;
};

CarrierShape shape_at(const Spectrum& spectrum, int centre) {
  const auto bins_in = [&](double hz) {
    return static_cast<int>(hz / spectrum.rate_hz * kSpectrumBins);
  };
  const auto mean_db = [&](int first, int last, double floor_db) {
    double sum = 0;
    for (int i = first; i <= last; ++i) {
      sum += std::max(spectrum.power_db[floor_mod(centre + i, kSpectrumBins)], floor_db);
    }
    return sum / (last - first + 1);
  };
  const double level_db = mean_db(-bins_in(kFlatHz), bins_in(kFlatHz), kSpectrumFloorDb);
  const int from = bins_in(kGuardFromHz);
  const int to = bins_in(kGuardToHz);
  const double floor_db = level_db - kDeepestGuardDb;
  // The higher guard counts, or the edge of any wide signal would pass for a carrier.
  const double guard_db = std::max(mean_db(from, to, floor_db), mean_db(-to, -from, floor_db));
  return {spectrum.frequency_hz(centre), level_db, level_db - guard_db};
}

}  // namespace

Spectrum measure_spectrum(const Recording& recording) {
  SampleReader reader(recording);
  SignalBuffer stretch(static_cast<int>(recording.antennas.size()), kStretchSamples);
  SignalBuffer window(1, kSpectrumBins);
  for (int i = 0; i < kSpectrumBins; ++i) {
    // Hann's, with every second sign turned to put 0 Hz in the middle.
    const double weight = std::pow(std::sin(kPi * i / kSpectrumBins), 2);
    window[0].re[i] = static_cast<float>(i % 2 == 0 ? weight : -weight);
  }
  Fft fft(kSpectrumBins);
  std::vector<float> powers(kSpectrumBins);
  for (int n = 0; n < kSpectrumStretches; ++n) {
    reader.read((recording.samples() - kStretchSamples) * n / (kSpectrumStretches - 1),
                stretch.view());
    for (int antenna = 0; antenna < stretch.channels(); ++antenna) {
      for (int first = 0; first < kStretchSamples; first += kSpectrumBins) {
        const Signal piece = stretch[antenna].slice(first, kSpectrumBins);
        multiply(piece, window[0], piece);
        fft.forward(piece, piece);
        add_power(piece, powers.data());
      }
    }
  }
  Spectrum spectrum{recording.rate_hz, {}};
  const double peak = std::ranges::max(powers);
  if (!std::isnormal(peak)) return spectrum;
  for (const float power : powers) {
    spectrum.power_db.push_back(std::max(db_from_power(power / peak), kSpectrumFloorDb));
  }
  return spectrum;
}

std::vector<double> likely_carriers_hz(const Spectrum& spectrum) {
  std::vector<CarrierShape> shapes;
  shapes.reserve(spectrum.power_db.size());
  for (int bin = 0; bin < std::ssize(spectrum.power_db); ++bin) {
    shapes.push_back(shape_at(spectrum, bin));
  }
  std::ranges::sort(shapes, std::greater(), &CarrierShape::contrast_db);
  std::vector<CarrierShape> carriers;
  for (const CarrierShape& shape : shapes) {
    const auto overlaps = [&](const CarrierShape& other) {
      return std::abs(std::remainder(other.frequency_hz - shape.frequency_hz, spectrum.rate_hz)) <
             kChipRateHz;
    };
    if (shape.contrast_db >= kLeastContrastDb && std::ranges::none_of(carriers, overlaps)) {
      carriers.push_back(shape);
    }
  }
  std::ranges::sort(carriers, std::greater(), &CarrierShape::level_db);
  std::vector<double> centres_hz;
  centres_hz.reserve(carriers.size());
  for (const CarrierShape& carrier : carriers) centres_hz.push_back(carrier.frequency_hz);
  return centres_hz;
}

}  // namespace utralab
