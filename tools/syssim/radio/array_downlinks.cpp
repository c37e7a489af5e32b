// Downlinks with several antennas or paths: the MMSE receiver, steered beams and MIMO streams.
#include <algorithm>
#include <utility>

#include "common/feedback/precoders.h"
#include "common/feedback/stream_errors.h"
#include "common/phy/study/study_setup.h"
#include "tools/syssim/radio/array_channel.h"
#include "tools/syssim/radio/capacity_mean.h"
#include "tools/syssim/radio/steering_loop.h"

namespace utralab {
namespace {

/// The channel is held while the UE moves so far. That errs by 27 dB less than the gain.
constexpr double kHeldWavelengths = 1.0 / 32;
/// A user who comes back from a pause has steered the antennas for this long.
constexpr int kSteeringWarmUpSlots = 12;

int steering_warm_up_ttis(int tti_slots) {
  return (kSteeringWarmUpSlots + tti_slots - 1) / tti_slots;
}

/// All that a sector sends: its common channels, and up to four streams.
class SentBeams {
 public:
  void add(const Weights& weights, float power) { beams_[count_++] = {weights, power}; }
  void add_ports(int ports, float power) {
    for (int port = 0; port < ports; ++port) {
      Weights weights{};
      weights[port] = 1;
      add(weights, power / static_cast<float>(ports));
    }
  }
  std::span<const PoweredBeam> all() const { return std::span(beams_).first(count_); }

 private:
  std::array<PoweredBeam, 2 + kMaxStreams> beams_{};
  int count_ = 0;
};

class ArrayDownlinks final : public Downlinks {
 public:
  ArrayDownlinks(const SystemConfig& config, const PowerHistory& powers);

  void measure(std::span<const int> users, Tti tti, std::span<CellMeasurement> out) override;
  const WeightMatrix* measured_gain(int user, Tti tti) const override;
  BurstSinr receive(const DataBurst& burst, Tti tti) override;

 private:
  struct Record {
    CellMeasurement measurement;
    WeightMatrix gain{};
  };

  struct Listener {
    ArrayChannel channel;
    SteeringLoop loop;
    int held_slots;
    std::vector<Record> records;  ///< Of the latest TTIs, by their number.
    Tti last_tti = -1;

    // What follows from the channel as it is held.
    std::int64_t hold = -1;
    int best_rank = 0;
    WeightMatrix gram{};
    WeightMatrix gain{};
    std::vector<float> sector_powers{};  ///< By rank, as `gain` assumes them.
  };

  /// The burst that is heard during a TTI.
  struct Hearing {
    const DataBurst& burst;
    std::array<CapacityMean, 2> beside_other;  ///< As in BurstSinr.
    std::array<CapacityMean, 2> alone;
    std::int64_t hold = -1;
    WeightMatrix gain{};
  };

  void run_until(Listener& listener, Tti tti);
  void run_tti(Listener& listener, Tti tti, Hearing* hearing);
  void hold_channel(Listener& listener, std::int64_t slot, const SectorPowers& powers);
  /// With dual-stream it is that of the precoders' two branches, and otherwise of the ports.
  WeightMatrix gain_with(const Listener& listener, int rank, const SectorPowers& powers,
                         float own_power, const SentBeams& beams);
  /// Without a burst, what the UE assumes for its report.
  SentBeams beams_of(const SteeringLoop& loop, float data_power, float other_power,
                     const DataBurst* burst) const;
  void add_expected(const Listener& listener, CapacityMean& mean) const;
  void add_heard(const Listener& listener, const SectorPowers& powers, Hearing& hearing);
  void add_reused_streams(const WeightMatrix& gain, float symbol_gain, CapacityMean& mean) const;

  const SystemConfig& config_;
  const PowerHistory& powers_;
  bool dual_stream_;
  int reused_streams_;
  float full_symbol_gain_;  ///< As in DataBurst, with all the HS-PDSCH's codes and power.
  BandEqualiser equaliser_;
  std::vector<Listener> listeners_;
};

ArrayDownlinks::ArrayDownlinks(const SystemConfig& config, const PowerHistory& powers)
    : config_(config),
      powers_(powers),
      dual_stream_(config.link.hsdsch.mimo == MimoMode::dual_stream),
      reused_streams_(config.is_study() ? config.link.study.streams : 1),
      full_symbol_gain_(config.data_power() * (config.is_study()
                                                   ? static_cast<float>(kStudySpreadingFactor) /
                                                         static_cast<float>(config.link.study.codes)
                                                   : (kMaxHspdschCodes + 1.0F) / kMaxHspdschCodes)),
      equaliser_(config.link.cell.antennas, config.link.ue.antennas) {
  for (ArrayChannel& channel : drop_array_channels(config)) {
    situations_.push_back(channel.situation());
    const double doppler_hz = channel.doppler_hz();
    const double held_slots = kHeldWavelengths / (doppler_hz * kSlotChips / kChipRateHz);
    listeners_.push_back({std::move(channel),
                          {config.link.diversity, doppler_hz,
                           Random(config.link.seed, "FBI errors", listeners_.size())},
                          static_cast<int>(std::clamp<double>(held_slots, 1, kSlotsPerFrame)),
                          std::vector<Record>(config.feedback.report_delay_ttis + 1)});
  }
}

SentBeams ArrayDownlinks::beams_of(const SteeringLoop& loop, float data_power, float other_power,
                                   const DataBurst* burst) const {
  const Precoding& precoding = burst != nullptr ? loop.applied() : loop.requested();
  SentBeams beams;
  beams.add_ports(std::min(config_.link.cell.antennas, 2), other_power);
  if (reused_streams_ > 1) {
    beams.add_ports(reused_streams_, data_power);
  } else if (dual_stream_ && burst != nullptr && burst->blocks == 1) {
    beams.add(precoded_beams(loop.mimo_branches(), burst->precoder)[0], data_power);
  } else if (dual_stream_) {
    for (const Weights& branch : loop.mimo_branches()) beams.add(branch, data_power / 2);
  } else if (precoding.sttd) {
    beams.add_ports(2, data_power);
  } else {
    beams.add(precoding.weights, data_power);
  }
  return beams;
}

WeightMatrix ArrayDownlinks::gain_with(const Listener& listener, int rank,
                                       const SectorPowers& powers, float own_power,
                                       const SentBeams& beams) {
  listener.channel.load(rank, powers, own_power, equaliser_);
  const WeightMatrix gain = equaliser_.gain(beams.all());
  if (!dual_stream_) return gain;
  const GramOfTwo gram = GramOfTwo::of(gain, listener.loop.mimo_branches());
  return {Weights{gram.own[0], gram.cross}, Weights{std::conj(gram.cross), gram.own[1]}};
}

void ArrayDownlinks::hold_channel(Listener& listener, std::int64_t slot,
                                  const SectorPowers& powers) {
  ArrayChannel& channel = listener.channel;
  const std::int64_t hold = slot / listener.held_slots;
  const bool moved = std::exchange(listener.hold, hold) != hold;
  if (moved) {
    channel.move_to((static_cast<double>(hold) + 0.5) * listener.held_slots * kSlotChips /
                    kChipRateHz);
    listener.best_rank = 0;
    for (int rank = 1; config_.cell_selection && rank < kActiveSetSize; ++rank) {
      if (channel.received_power(rank) > channel.received_power(listener.best_rank)) {
        listener.best_rank = rank;
      }
    }
    listener.gram = channel.port_gram(listener.best_rank);
  }
  listener.loop.run(Slot{slot}, listener.gram);

  bool changed = moved;
  listener.sector_powers.resize(channel.ranks());
  for (int rank = 0; rank < channel.ranks(); ++rank) {
    const float power = powers.each[channel.sector(rank)];
    changed |= std::exchange(listener.sector_powers[rank], power) != power;
  }
  if (!changed) return;
  const float data = config_.data_power();
  listener.gain = gain_with(listener, listener.best_rank, powers, 1,
                            beams_of(listener.loop, data, 1 - data, nullptr));
}

void ArrayDownlinks::add_reused_streams(const WeightMatrix& gain, float symbol_gain,
                                        CapacityMean& mean) const {
  WeightMatrix gram = gain;
  for (Weights& row : gram) {
    for (Complex& entry : row) entry *= symbol_gain / static_cast<float>(reused_streams_);
  }
  StreamErrors errors(gram, reused_streams_);
  const bool cancels =
      config_.link.ue.receiver == ReceiverKind::ml ||
      (config_.link.ue.receiver == ReceiverKind::vblast && config_.link.study.ue_cancels_streams);
  for (int n = 0; n < reused_streams_; ++n) {
    const int stream = cancels ? errors.best_stream() : n;
    mean.add(static_cast<float>(errors.sinr(stream)));
    if (cancels) errors.cancel(stream);
  }
}

void ArrayDownlinks::add_expected(const Listener& listener, CapacityMean& mean) const {
  if (reused_streams_ > 1) return add_reused_streams(listener.gain, full_symbol_gain_, mean);
  if (!dual_stream_) {
    return mean.add(full_symbol_gain_ * listener.loop.requested().gain(listener.gain));
  }
  float best = 0;
  for (int pci = 0; pci < kPrecoders; ++pci) {
    const GramOfTwo alone = GramOfTwo::of(listener.gain, precoded_beams(kRelease99Branches, pci))
                                .times(full_symbol_gain_);
    const GramOfTwo both = alone.times(0.5F);
    best = std::max({best, alone.own[0], (1 + both.beside_other(0)) * (1 + both.own[1]) - 1});
  }
  mean.add(best);
}

void ArrayDownlinks::add_heard(const Listener& listener, const SectorPowers& powers,
                               Hearing& hearing) {
  const DataBurst& burst = hearing.burst;
  const Precoding& precoding = listener.loop.applied();
  if (std::exchange(hearing.hold, listener.hold) != listener.hold) {
    const float own = powers.each[burst.sector];
    hearing.gain = gain_with(listener, listener.channel.rank_of(burst.sector), powers, own,
                             beams_of(listener.loop, burst.power, own - burst.power, &burst));
  }
  CapacityMean& first = hearing.beside_other[0];
  if (reused_streams_ > 1) return add_reused_streams(hearing.gain, burst.symbol_gain, first);
  if (!dual_stream_) return first.add(burst.symbol_gain * precoding.gain(hearing.gain));
  const GramOfTwo gram =
      GramOfTwo::of(hearing.gain, precoded_beams(kRelease99Branches, burst.precoder))
          .times(burst.symbol_gain / static_cast<float>(burst.blocks));
  if (burst.blocks == 1) return first.add(gram.own[0]);
  for (int block = 0; block < 2; ++block) {
    hearing.beside_other[block].add(gram.beside_other(block));
    hearing.alone[block].add(gram.own[block]);
  }
}

void ArrayDownlinks::run_tti(Listener& listener, Tti tti, Hearing* hearing) {
  const SectorPowers& powers = powers_[tti];
  const int slots = config_.tti_slots();
  for (int n = 0; n < slots; ++n) {
    hold_channel(listener, tti * slots + n, powers);
    if (hearing != nullptr) add_heard(listener, powers, *hearing);
    if (n != slots / 2) continue;
    CapacityMean expected;
    add_expected(listener, expected);
    listener.records[tti % listener.records.size()] = {
        {listener.channel.sector(listener.best_rank),
         db_from_power(std::max(expected.es_n0(), 1e-9F) / full_symbol_gain_)},
        listener.gain};
  }
  listener.last_tti = tti;
}

void ArrayDownlinks::run_until(Listener& listener, Tti tti) {
  while (listener.last_tti < tti) run_tti(listener, listener.last_tti + 1, nullptr);
}

void ArrayDownlinks::measure(std::span<const int> users, Tti tti, std::span<CellMeasurement> out) {
  const Tti before_warm_up = tti - steering_warm_up_ttis(config_.tti_slots()) - 1;
  for (std::size_t i = 0; i < users.size(); ++i) {
    Listener& listener = listeners_[users[i]];
    listener.last_tti = std::max(listener.last_tti, before_warm_up);
    run_until(listener, tti);
    out[i] = listener.records[tti % listener.records.size()].measurement;
  }
}

const WeightMatrix* ArrayDownlinks::measured_gain(int user, Tti tti) const {
  const std::vector<Record>& records = listeners_[user].records;
  return dual_stream_ ? &records[tti % records.size()].gain : nullptr;
}

BurstSinr ArrayDownlinks::receive(const DataBurst& burst, Tti tti) {
  Listener& listener = listeners_[burst.user];
  run_until(listener, tti - 1);
  const std::array means{CapacityMean(burst.bits_per_symbol[0]),
                         CapacityMean(burst.bits_per_symbol[1])};
  Hearing hearing{burst, means, means};
  run_tti(listener, tti, &hearing);
  return {{hearing.beside_other[0].es_n0(), hearing.beside_other[1].es_n0()},
          {hearing.alone[0].es_n0(), hearing.alone[1].es_n0()}};
}

}  // namespace

Tti first_system_tti(const SystemConfig& config) {
  return config.feedback.report_delay_ttis + steering_warm_up_ttis(config.tti_slots());
}

std::unique_ptr<Downlinks> make_array_downlinks(const SystemConfig& config,
                                                const PowerHistory& powers) {
  return std::make_unique<ArrayDownlinks>(config, powers);
}

}  // namespace utralab
