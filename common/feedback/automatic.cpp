// txdiv.scheme=auto: the UE chooses among four fixed schemes, from the Doppler shift and the
// antennas' correlation, and signals its choice (choice_word.h). TR 25.869 has no such scheme.
#include <algorithm>
#include <array>
#include <cmath>

#include "common/feedback/beam_merit.h"
#include "common/feedback/builtin_schemes.h"
#include "common/feedback/choice_word.h"
#include "common/feedback/eigen_decomposition.h"
#include "common/feedback/long_term.h"

namespace utralab {
namespace {

/// A link starts with the first, which suits any channel.
enum Candidate { open_loop, two_antennas, four_antennas, two_eigenbeams };

std::array<Scheme, choice_word::kChoices> candidate_schemes() {
  return {sttd_scheme(), mode1_scheme(), mode1_4_scheme(), eigen_combine_scheme()};
}

bool is_on_branches(int candidate) { return candidate == open_loop || candidate == two_antennas; }

constexpr double kSlotSeconds = static_cast<double>(kSlotChips) / kChipRateHz;

// How old a scheme's weights may be, in cycles of the Doppler shift, before the next simpler scheme
// needs less power. In flat fading, the DCH has both of its crossovers at about these ages.
constexpr double kMostAgeCycles = 0.2;
constexpr double kMostPredictedAgeCycles = 0.28;
constexpr double kDopplerHysteresis = 1.1;

// The share of the power in the two strongest eigenbeams is a half for independent antennas.
constexpr float kShareToTakeBeams = 0.85F;
constexpr float kShareToKeepBeams = 0.75F;
// Any channel looks correlated until it has faded a few times.
constexpr double kLeastCyclesAveraged = 4;
constexpr double kCorrelationKeptPerFrame = 0.997;

// STTD's two channels cannot both be equalised, so in multipath it loses to a fixed beam. These are
// the geometric means of its SINR over the beam's.
constexpr float kFlatSttdRatio = 1.36F;
constexpr float kRatioToTakeSttd = 1.17F;
constexpr float kRatioToKeepSttd = 1.1F;
constexpr float kSttdRatioGain = 1.0F / 100;

class SchemeChooser {
 public:
  explicit SchemeChooser(const DiversityConfig& config) {
    // The newest pilots are about half a slot old when a bit is made.
    const auto age_seconds = [&](const Scheme& scheme) {
      return kSlotSeconds * (0.5 + config.delay_slots + scheme.word_slots(config) / 2);
    };
    std::ranges::transform(candidate_schemes(), ages_seconds_.begin(), age_seconds);
  }

  /// Once a slot.
  void observe(const Fading& fading, const WeightMatrix& gram, const BeamMerit* merit) {
    constexpr double kKeptPerSlot = 1 - (1 - kCorrelationKeptPerFrame) / kSlotsPerFrame;
    fading_ = fading;
    covariance_.add(gram);
    cycles_averaged_ = kKeptPerSlot * cycles_averaged_ + fading.doppler_hz * kSlotSeconds;
    const float beam = merit != nullptr ? merit->of({kSttd.weights}) : 0;
    const float sttd_ratio = beam > 0 ? merit->of(kSttd) / beam : kFlatSttdRatio;
    if (sttd_ratio > 0)
      log_sttd_ratio_ += kSttdRatioGain * (std::log(sttd_ratio) - log_sttd_ratio_);
  }

  Candidate choose(int in_use) const {
    if (is_correlated(in_use == two_eigenbeams ? kShareToKeepBeams : kShareToTakeBeams)) {
      return two_eigenbeams;
    }
    // Where STTD is no fallback, four antennas lose nothing by stale weights.
    const float least_ratio = in_use == four_antennas ? kRatioToTakeSttd : kRatioToKeepSttd;
    if (keeps_up(four_antennas, in_use) || log_sttd_ratio_ < std::log(least_ratio))
      return four_antennas;
    return keeps_up(two_antennas, in_use) ? two_antennas : open_loop;
  }

 private:
  bool keeps_up(Candidate candidate, int in_use) const {
    const double cycles = fading_.is_predicted ? kMostPredictedAgeCycles : kMostAgeCycles;
    const double margin = in_use >= candidate ? kDopplerHysteresis : 1 / kDopplerHysteresis;
    return fading_.doppler_hz * ages_seconds_[candidate] < margin * cycles;
  }

  bool is_correlated(float least_share) const {
    if (cycles_averaged_ < kLeastCyclesAveraged) return false;
    const auto beams = eigenbeams_of(covariance_.matrix());
    const float strong = beams[0].power + beams[1].power;
    return strong > least_share * (strong + beams[2].power + beams[3].power);
  }

  std::array<double, choice_word::kChoices> ages_seconds_{};
  Fading fading_;
  LongTermCovariance covariance_{kCorrelationKeptPerFrame};
  double cycles_averaged_ = 0;
  float log_sttd_ratio_ = std::log(kFlatSttdRatio);
};

/// The Gram matrix of the Release 99 branches.
WeightMatrix branch_gram(const WeightMatrix& gram) {
  WeightMatrix branches{};
  for (int row = 0; row < 2; ++row) {
    for (int a = 0; a < kMaxAntennas; ++a) {
      const Weights ports = ports_from_antennas(gram[a]);
      for (int column = 0; column < 2; ++column) {
        branches[row][column] += kPortToAntenna[row][a] * ports[column];
      }
    }
  }
  return branches;
}

class AutomaticEncoder final : public FeedbackEncoder, public MeritFollower {
 public:
  explicit AutomaticEncoder(const DiversityConfig& config) : chooser_(config) {
    std::ranges::transform(candidate_schemes(), encoders_.begin(), [&](const Scheme& scheme) {
      return scheme.is_closed_loop() ? scheme.make_encoder(config) : nullptr;
    });
  }

  void note_fading(const Fading& fading) override { fading_ = fading; }
  void note_merit(const BeamMerit* merit) override { merit_ = merit; }

  Bit next_bit(Slot slot, const WeightMatrix& gram) override {
    chooser_.observe(fading_, gram, merit_);
    if (choice_word::is_carried_in(slot)) {
      const Bit bit = choice_word::bit_of(announced_, slot);
      nodeb_.receive(slot, bit);
      return bit;
    }
    nodeb_.receive(slot, 0);
    const int in_use = nodeb_.choice();
    // A word that the UE joins late might not be read, so it repeats the last choice.
    if (slot.in_frame() == 0 && slot.sfn() % choice_word::kFrames == 0) {
      announced_ = chooser_.choose(in_use);
    }
    if (encoders_[in_use] == nullptr) return 0;
    tell_merit(*encoders_[in_use], merit_);
    return encoders_[in_use]->next_bit(choice_word::scheme_slot(slot),
                                       is_on_branches(in_use) ? branch_gram(gram) : gram);
  }

 private:
  std::array<std::unique_ptr<FeedbackEncoder>, choice_word::kChoices> encoders_;
  SchemeChooser chooser_;
  Fading fading_;
  const BeamMerit* merit_ = nullptr;
  choice_word::Reader nodeb_;  // As it is if every bit arrives.
  int announced_ = open_loop;
};

class AutomaticDecoder final : public WeightDecoder {
 public:
  explicit AutomaticDecoder(const DiversityConfig& config) {
    std::ranges::transform(candidate_schemes(), decoders_.begin(),
                           [&](const Scheme& scheme) { return scheme.make_decoder(config); });
  }

  void receive(Slot slot, Bit bit) override {
    reader_.receive(slot, bit);
    if (!choice_word::is_carried_in(slot)) {
      decoders_[reader_.choice()]->receive(choice_word::scheme_slot(slot), bit);
    }
  }

  Weights weights() const override {
    const Weights weights = decoders_[reader_.choice()]->weights();
    return is_on_branches(reader_.choice()) ? antennas_from_ports(weights) : weights;
  }

  DedicatedCoding coding() const override { return decoders_[reader_.choice()]->coding(); }

  void copy_from(const WeightDecoder& other) override {
    const auto& source = static_cast<const AutomaticDecoder&>(other);
    reader_ = source.reader_;
    for (std::size_t n = 0; n < decoders_.size(); ++n)
      decoders_[n]->copy_from(*source.decoders_[n]);
  }

 private:
  std::array<std::unique_ptr<WeightDecoder>, choice_word::kChoices> decoders_;
  choice_word::Reader reader_;
};

}  // namespace

Scheme automatic_scheme() {
  return {.name = "auto",
          .antennas = 4,
          .make_encoder = [](const DiversityConfig& config) -> std::unique_ptr<FeedbackEncoder> {
            return std::make_unique<AutomaticEncoder>(config);
          },
          .make_decoder = [](const DiversityConfig& config) -> std::unique_ptr<WeightDecoder> {
            return std::make_unique<AutomaticDecoder>(config);
          },
          // The UE has one horizon, which lies between the candidates' own.
          .word_slots = [](const DiversityConfig&) { return 3.0; },
          .may_use_sttd = true};
}

}  // namespace utralab
