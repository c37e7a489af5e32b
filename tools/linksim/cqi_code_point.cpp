#include "tools/linksim/cqi_code_point.h"

#include <cmath>

#include "common/base/random.h"
#include "common/control/settings/mimo_settings.h"
#include "common/feedback/precoders.h"
#include "common/phy/transport/cqi_table.h"

namespace utralab {
namespace {

constexpr Figure kWordErrors{"bler", FigureKind::share, "BLER"};
constexpr Figure kNeededEbN0{"eb_n0_db", FigureKind::mean_db, "Eb/N0 for 1 % BLER (dB)"};

// The search is an outer loop, whose steps balance at the target. It settles in some 20,000 words.
constexpr double kSearchTargetBler = 0.01;
constexpr double kSearchStartDb = 4.5;
constexpr double kSearchStepUpDb = 0.02;
constexpr double kSearchStepDownDb = kSearchStepUpDb * kSearchTargetBler / (1 - kSearchTargetBler);

class CqiCodeChannel {
 public:
  explicit CqiCodeChannel(const Settings& settings)
      : code_(chosen_cqi_code(settings)),
        decoder_(code_.format, code_.type),
        random_(settings.long_integer("seed"), "CQI code") {}

  /// Sends a random report, and tells whether the decoder finds another.
  bool fails(double eb_n0_db) {
    const CqiReport report{random_.below(1 + (code_.type == CqiType::a ? kMaxTypeACqi : kMaxCqi)),
                           code_.type,
                           code_.type == CqiType::plain ? 0 : random_.below(kPrecoders)};
    std::array<Bit, hsdpcch::kCqiBits> word{};
    encode_report(code_.format, report, word);
    // Each axis of complex noise with N0 = 1 serves one bit.
    const auto amplitude = static_cast<float>(
        std::sqrt(power_from_db(eb_n0_db) * report_bits(code_.type) / hsdpcch::kCqiBits));
    std::array<float, hsdpcch::kCqiBits> soft{};
    for (int n = 0; n < hsdpcch::kCqiBits; n += 2) {
      const Complex noise = random_.complex_normal();
      soft[n] = amplitude * bit_level(word[n]) + noise.real();
      soft[n + 1] = amplitude * bit_level(word[n + 1]) + noise.imag();
    }
    return decoder_.decode(soft) != report;
  }

 private:
  CqiCodeChoice code_;
  CqiDecoder decoder_;
  Random random_;
};

std::int64_t words_in(double seconds) {
  return std::llround(seconds * kChipRateHz / kSubframeChips);
}

}  // namespace

std::vector<Figure> cqi_code_figures(const Settings& settings) {
  if (settings.is_set("cqi_code.eb_n0_db")) return {kWordErrors};
  return {kNeededEbN0, kWordErrors};
}

Tally measure_cqi_code(const Settings& settings, double settle_seconds, double seconds) {
  CqiCodeChannel channel(settings);
  const bool searches = !settings.is_set("cqi_code.eb_n0_db");
  double eb_n0_db = searches ? kSearchStartDb : settings.real("cqi_code.eb_n0_db");
  double errors = 0;
  double eb_n0_sum = 0;
  const std::int64_t words = words_in(seconds);
  for (std::int64_t word = searches ? -words_in(settle_seconds) : 0; word < words; ++word) {
    const bool failed = channel.fails(eb_n0_db);
    if (word >= 0) {
      errors += failed ? 1 : 0;
      eb_n0_sum += power_from_db(eb_n0_db);
    }
    if (searches) eb_n0_db += failed ? kSearchStepUpDb : -kSearchStepDownDb;
  }
  Tally tally;
  tally.emplace(kWordErrors.name, Ratio{errors, static_cast<double>(words)});
  if (searches) tally.emplace(kNeededEbN0.name, Ratio{eb_n0_sum, static_cast<double>(words)});
  return tally;
}

}  // namespace utralab
