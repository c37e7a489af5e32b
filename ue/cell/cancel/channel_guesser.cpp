#include "ue/cell/cancel/channel_guesser.h"

#include <Eigen/Core>
#include <Eigen/LU>

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/feedback/weight_algebra.h"
#include "common/phy/physical/common_channels.h"
#include "common/phy/physical/dedicated_channels.h"
#include "ue/cell/noise_tracker.h"
#include "ue/detect/soft_symbols.h"

namespace utralab {
namespace {

constexpr int kGuessedChips = kSlotChips + kReplicaAheadChips;
/// A code is idle unless its energy is so many standard deviations above the noise's.
constexpr float kActiveSigmas = 2;
/// The powers are averaged, so that they do not take up the errors of a slot's channel estimate.
constexpr float kPowerGain = 1.0F / 16;
constexpr float kSamePowerRatio = 2.2F;
constexpr float kNoiseRatioGain = 1.0F / 16;

}  // namespace

void ChannelGuesser::Symbols::set(int n, MatchedSymbol symbol) {
  values().set(n, symbol.value);
  gain[n] = std::max(symbol.gain, 0.0F);
}

ChannelGuesser::Part ChannelGuesser::Symbols::part_of(int n) const {
  const int chip = n * spreading_factor;
  return chip < dpch::kFirstPilotChip ? data_part : chip < kSlotChips ? pilot_part : next_slot;
}

ChannelGuesser::ChannelGuesser(const CellConfig& cell, int ue_index)
    : cell_(cell),
      hsscch_precoding_(common_precoding(cell)),
      broadcast_(kPccpchCode),
      spare_(CodePlan(cell).spare),
      own_dpch_(CodePlan(cell, ue_index).dpch) {
  const CodePlan codes(cell);
  for (const ChannelCode code : codes.hsscch) hsscch_.emplace_back(code);
  for (const ChannelCode code : codes.ocns) ocns_.emplace_back(code);
  const ChannelCode first = codes.ocns.front();
  for (int below = 1; below <= first.index % 8; ++below) {
    idle_beside_ocns_.emplace_back(ChannelCode{first.spreading_factor, first.index - below});
  }
  for (int ue = 0; ue < cell.ues; ++ue) {
    if (ue != ue_index) other_dpchs_.emplace_back(CodePlan(cell, ue).dpch);
  }
}

std::vector<int> ChannelGuesser::columns() const {
  std::vector<int> columns{0};
  const auto add = [&](int column) {
    if (std::ranges::count(columns, column) == 0) columns.push_back(column);
  };
  add(ocns_.front().channel.column());
  if (cell_.antennas == 4) add(GridChannel(pilot_code(cell_, 2)).column());
  add(own_dpch_.channel.column());
  for (const TrackedCode& dpch : other_dpchs_) add(dpch.channel.column());
  return columns;
}

void ChannelGuesser::reset() {
  last_slot_.reset();
  noise_ratio_ = 1;
}

float ChannelGuesser::guess(const EqualisedSlot& heard, int ports, Replica& replica) {
  heard_ = &heard;
  replica_ = &replica;
  doubt_ = 0;
  const bool follows = std::exchange(last_slot_, heard.slot) == heard.slot - 1;
  replica.start(ports, follows);
  if (!follows) {
    last_broadcast_ = {};
    for (TrackedCode& dpch : other_dpchs_) dpch.beam = {};
  }
  const Symbol first = Symbol::containing(heard.slot.first_chip());
  for (int port = 0; port < ports; ++port) {
    const Complex pilot = pilot_amplitude(cell_, port) * kPilotSymbol;
    for (int n = follows ? 0 : -1; n <= kGuessedChips / kSymbolChips; ++n) {
      replica.add(pilot_code(cell_, port), port, n,
                  pilot_sign(port, (first + n).in_frame()) * pilot);
    }
  }
  measure_noise();
  guess_broadcast();
  for (TrackedCode& code : hsscch_) guess_code(code, hsscch_precoding_);
  // OCNS is on the spare code just while the HS-PDSCH has taken its usual ones.
  if (!guess_code(spare_, common_precoding(cell_))) guess_ocns();
  for (TrackedCode& dpch : other_dpchs_) {
    guess_dpch_data(dpch);
    guess_dpch_pilots(dpch);
  }
  // Closed loop mode 1 gives the two branches different pilots, which are not on the beam.
  if (ports == 2) guess_dpch_pilots(own_dpch_);
  return doubt_;
}

void ChannelGuesser::measure_noise() {
  static constexpr GridChannel kPilots(kCpichCode);
  const std::optional<float> ratio = pilot_noise_ratio(*heard_, {&kPilots, 1});
  if (ratio) noise_ratio_ += kNoiseRatioGain * (*ratio - noise_ratio_);
}

ChannelGuesser::Symbols ChannelGuesser::match(const TrackedCode& code,
                                              const Precoding& precoding) const {
  Symbols symbols{kGuessedChips / code.code.spreading_factor, code.code.spreading_factor};
  const std::array gains{precoding.gain(heard_->gains[0]), precoding.gain(heard_->gains[1])};
  const Signal values = symbols.values();
  for (int port = 0; port < heard_->ports(); ++port) {
    const Complex weight = std::conj(precoding.weights[port]);
    if (weight == Complex{}) continue;
    const ConstSignal grid = heard_->grids[port];
    for (int n = 0; n < symbols.count; ++n) {
      const Complex matched = weight * code.channel.despread(grid, n);
      if (precoding.sttd && port == 1) {
        values.add(n ^ 1, sttd_second_port(n, matched));
      } else {
        values.add(n, matched);
      }
    }
  }
  for (int n = 0; n < symbols.count; ++n) {
    symbols.gain[n] = std::max(gains[n * symbols.spreading_factor < kHalfSlotChips ? 0 : 1], 0.0F);
  }
  return symbols;
}

ChannelGuesser::PartEnergies ChannelGuesser::energies_of(const Symbols& symbols) const {
  PartEnergies energies;
  for (int n = 0; n < symbols.count; ++n) {
    if (symbols.gain[n] == 0) continue;
    const Part part = symbols.part_of(n);
    const float noise =
        symbols.gain[n] * noise_ratio_ / static_cast<float>(symbols.spreading_factor);
    energies.excess[part] += power_of({symbols.re[n], symbols.im[n]}) - noise;
    energies.squared_gain[part] += symbols.gain[n] * symbols.gain[n];
    energies.noise[part] += noise * noise;
  }
  return energies;
}

/// All zero for an idle code. `floor` is a power that does not count as the code's own.
ChannelGuesser::PartPowers ChannelGuesser::powers_of(TrackedCode& code, const Symbols& symbols,
                                                     float floor) const {
  PartEnergies energies = energies_of(symbols);
  for (const Part part : {data_part, pilot_part, next_slot}) {
    energies.excess[part] -= floor * energies.squared_gain[part];
  }
  const auto& [excess, squared_gain, noise] = energies;
  PartPowers powers{};
  const float in_slot = excess[data_part] + excess[pilot_part];
  if (in_slot > kActiveSigmas * std::sqrt(noise[data_part] + noise[pilot_part])) {
    const float expected = code.power[data_part] * squared_gain[data_part] +
                           code.power[pilot_part] * squared_gain[pilot_part];
    const bool is_same =
        in_slot < kSamePowerRatio * expected && expected < kSamePowerRatio * in_slot;
    for (const Part part : {data_part, pilot_part}) {
      const float measured =
          squared_gain[part] > 0 ? std::max(excess[part], 0.0F) / squared_gain[part] : 0;
      powers[part] = code.power[part] += (is_same ? kPowerGain : 1) * (measured - code.power[part]);
    }
  }
  if (excess[next_slot] > std::max(code.power[data_part] * squared_gain[next_slot] / 3,
                                   kActiveSigmas * std::sqrt(noise[next_slot]))) {
    powers[next_slot] = code.power[data_part];
  }
  return powers;
}

/// Replaces each symbol by its conditional mean, with the amplitude that its chips have.
void ChannelGuesser::decide(Symbols& symbols, const PartPowers& powers) {
  const float per_noise = static_cast<float>(symbols.spreading_factor) / noise_ratio_;
  const PartPowers amplitudes{std::sqrt(powers[0]), std::sqrt(powers[1]), std::sqrt(powers[2])};
  const Signal values = symbols.values();
  for (int n = 0; n < symbols.count; ++n) {
    values.set(n, values[n] * (amplitudes[symbols.part_of(n)] * per_noise));
    symbols.gain[n] *= powers[symbols.part_of(n)] * per_noise;
  }
  std::array<float, kMostSymbols> variances;
  soft_symbols(qpsk_, values, symbols.gain.data(), values, variances.data());
  for (int n = 0; n < symbols.count; ++n) {
    const Part part = symbols.part_of(n);
    values.set(n, values[n] * amplitudes[part]);
    if (part == next_slot || symbols.gain[n] == 0) continue;
    doubt_ +=
        powers[part] * variances[n] * static_cast<float>(symbols.spreading_factor) / kSlotChips;
  }
}

void ChannelGuesser::add_symbols(ChannelCode code, const Precoding& precoding, Symbols& symbols) {
  const Signal values = symbols.values();
  for (int port = 0; port < heard_->ports(); ++port) {
    if (precoding.weights[port] == Complex{}) continue;
    for (int n = 0; n < symbols.count; ++n) {
      const Complex symbol =
          precoding.sttd && port == 1 ? sttd_second_port(n, values[n ^ 1]) : values[n];
      replica_->add(code, port, n, precoding.weights[port] * symbol);
    }
  }
}

/// Returns whether the code is on in this slot.
bool ChannelGuesser::guess_code(TrackedCode& code, const Precoding& precoding, float floor) {
  Symbols symbols = match(code, precoding);
  const PartPowers powers = powers_of(code, symbols, floor);
  if (powers == PartPowers{}) return false;
  decide(symbols, powers);
  add_symbols(code.code, precoding, symbols);
  return powers[data_part] + powers[pilot_part] > 0;
}

/// A cell with no OCNS may have an HS-PDSCH there, which fills the codes beside OCNS's too.
void ChannelGuesser::guess_ocns() {
  const Precoding precoding = common_precoding(cell_);
  float excess = 0;
  float squared_gain = 0;
  float noise = 0;
  for (const TrackedCode& code : idle_beside_ocns_) {
    const PartEnergies energies = energies_of(match(code, precoding));
    excess += energies.excess[data_part] + energies.excess[pilot_part];
    squared_gain += energies.squared_gain[data_part] + energies.squared_gain[pilot_part];
    noise += energies.noise[data_part] + energies.noise[pilot_part];
  }
  const float floor = excess > kActiveSigmas * std::sqrt(noise) ? 2 * excess / squared_gain : 0;
  for (TrackedCode& code : ocns_) guess_code(code, precoding, floor);
}

/// Its symbols pair up across the slots of a frame, and leave out each slot's first.
void ChannelGuesser::guess_broadcast() {
  constexpr int kNextFirst = kSymbolsPerSlot + 1;
  const Precoding precoding = common_precoding(cell_);
  const int slot = heard_->slot.in_frame();
  const auto partner_of = [&](int n) -> std::optional<int> {
    if (n == kNextFirst)
      return slot % 2 == 0 && slot + 1 < kSlotsPerFrame ? std::optional(kSymbolsPerSlot - 1)
                                                        : std::nullopt;
    const int in_frame = slot * kPccpchSymbolsPerSlot + n - 1;
    if (in_frame == kPccpchSymbolsPerFrame - 1) return n;  // The last has no partner.
    const int partner = in_frame % 2 == 0 ? n + 1 : n - 1;
    return partner == kSymbolsPerSlot ? kNextFirst : partner;  // 0 is the last slot's last.
  };
  const auto is_second = [&](int n) {
    return n == kNextFirst || (slot * kPccpchSymbolsPerSlot + n) % 2 == 0;
  };

  constexpr int kCount = kGuessedChips / kSymbolChips;
  std::array<std::array<Complex, 2>, kCount> matched{last_broadcast_};
  for (int n = 1; n < kCount; ++n) {
    for (int port = 0; port < (precoding.sttd ? 2 : 1); ++port) {
      matched[n][port] =
          precoding.weights[port] * broadcast_.channel.despread(heard_->grids[port], n);
    }
  }
  last_broadcast_ = matched[kSymbolsPerSlot - 1];

  Symbols symbols{kCount, kSymbolChips};
  for (int n = 1; n < kCount; ++n) {
    const std::optional<int> partner = partner_of(n);
    if (n == kSymbolsPerSlot || !partner) continue;
    const WeightMatrix& gain = heard_->gains[n * kSymbolChips < kHalfSlotChips ? 0 : 1];
    if (*partner == n) {
      symbols.set(n, {matched[n][0] + matched[n][1], Precoding{precoding.weights}.gain(gain)});
    } else {
      symbols.set(n, {sttd_combine(is_second(n) ? 1 : 0, matched[n][0], matched[*partner][1]),
                      precoding.gain(gain)});
    }
  }
  // The last slot's last symbol is decided once more, for this slot's first on the second branch.
  if (partner_of(1) == 0) {
    symbols.set(0,
                {sttd_combine(0, matched[0][0], matched[1][1]), precoding.gain(heard_->gains[0])});
  }
  PartPowers powers = powers_of(broadcast_, symbols);
  powers.fill(powers[data_part]);
  decide(symbols, powers);

  const Signal values = symbols.values();
  for (int n = 1; n < kCount; ++n) {
    const std::optional<int> partner = partner_of(n);
    if (n == kSymbolsPerSlot || !partner) continue;
    replica_->add(kPccpchCode, 0, n, precoding.weights[0] * values[n]);
    if (!precoding.sttd) continue;
    const Complex second =
        *partner == n ? values[n] : sttd_second_port(is_second(n) ? 1 : 0, values[*partner]);
    replica_->add(kPccpchCode, 1, n, precoding.weights[1] * second);
  }
}

/// The amplitudes on the ports, by linear MMSE, of the pilots that have one of the two patterns.
Weights ChannelGuesser::beam_of_pilots(const TrackedCode& dpch, bool diversity_pattern) const {
  using Matrix = Eigen::Matrix<Complex, kMaxAntennas, kMaxAntennas, Eigen::RowMajor>;
  using Vector = Eigen::Matrix<Complex, kMaxAntennas, 1>;
  const int slot = heard_->slot.in_frame();
  const int ports = heard_->ports();
  Weights heard{};
  for (int n = 0; n < dpch::kPilots; ++n) {
    const Complex pilot = diversity_pattern ? dpch::diversity_pilot(slot, n) : dpch::pilot(slot, n);
    for (int port = 0; port < ports; ++port) {
      heard[port] += std::conj(pilot) *
                     dpch.channel.despread(heard_->grids[port], dpch::kFirstPilot + n) /
                     float{dpch::kPilots};
    }
  }
  const float prior = cell_.power.dpch / static_cast<float>(ports);
  const float noise = noise_ratio_ / (dpch::kPilots * dpch::kSpreadingFactor);
  const WeightMatrix& gain = heard_->gains[1];
  if (diversity_pattern) return {0, heard[1] / (gain[1][1].real() + noise / prior)};
  const Matrix system =
      Eigen::Map<const Matrix>(gain[0].data()) + Matrix::Identity() * (noise / prior);
  Weights beam;
  Eigen::Map<Vector>(beam.data()) = system.inverse() * Eigen::Map<const Vector>(heard.data());
  return beam;
}

/// Its data come on the beam of the pilots before them, or with STTD, whichever explains more.
void ChannelGuesser::guess_dpch_data(const TrackedCode& dpch) {
  const auto data_on = [&](const Precoding& precoding) {
    Symbols symbols = match(dpch, precoding);
    symbols.count = dpch::kFirstPilot;
    return std::pair(symbols, precoding);
  };
  const auto explained = [](const Symbols& symbols) {
    float sum = 0;
    for (int n = 0; n < symbols.count; ++n) {
      if (symbols.gain[n] > 0) sum += power_of({symbols.re[n], symbols.im[n]}) / symbols.gain[n];
    }
    return sum;
  };
  auto best = data_on({dpch.beam});
  if (heard_->ports() > 1) {
    const float amplitude = kHalfPowerAmplitude * norm_of(dpch.beam);
    const auto diverse = data_on({{amplitude, amplitude}, true});
    if (explained(diverse.first) > explained(best.first)) best = diverse;
  }
  auto& [symbols, precoding] = best;
  // The beam has the pilots' amplitude, so a symbol that is sent has a power of 1.
  const PartEnergies energies = energies_of(symbols);
  if (energies.excess[data_part] < energies.squared_gain[data_part] / 2) {
    for (int n = 0; n < symbols.count; ++n) {
      if (n != dpch::kTpcSymbol) symbols.set(n, {});
    }
  }
  const float doubt = doubt_;
  decide(symbols, {1, 0, 0});
  doubt_ = doubt + (doubt_ - doubt) * cell_.power.dpch;
  add_symbols(dpch.code, precoding, symbols);
}

void ChannelGuesser::guess_dpch_pilots(TrackedCode& dpch) {
  const Weights plain = beam_of_pilots(dpch, false);
  const Weights diverse = heard_->ports() > 1 ? beam_of_pilots(dpch, true) : Weights{};
  const int slot = heard_->slot.in_frame();
  for (int port = 0; port < heard_->ports(); ++port) {
    dpch.beam[port] = plain[port] + diverse[port];
    for (int n = 0; n < dpch::kPilots; ++n) {
      replica_->add(
          dpch.code, port, dpch::kFirstPilot + n,
          plain[port] * dpch::pilot(slot, n) + diverse[port] * dpch::diversity_pilot(slot, n));
    }
  }
}

}  // namespace utralab
