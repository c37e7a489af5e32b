#include "ue/study/study_demodulator.h"

#include <algorithm>
#include <cmath>

#include "common/dsp/kernels.h"
#include "common/phy/transport/hsdsch_interleaver.h"

namespace utralab {
namespace {

int most_lone_stream_symbols(const StudySetup& setup) {
  const StudyConfig& config = setup.config();
  return config.streams > 1 ? 0 : 2 * kStudyHalfSlotSymbols * config.codes * setup.longest_slots();
}

/// Adds symbol n to the kept one, and gives it the total.
void add_to_kept(MatchedSymbols& fresh, int n, MatchedSymbols& kept, int kept_index) {
  kept.values[0].add(kept_index, fresh.values[0][n]);
  fresh.values[0].set(n, kept.values[0][kept_index]);
  fresh.gains[n] = kept.gains[kept_index] += fresh.gains[n];
}

}  // namespace

DetectorKind study_detector(const LinkConfig& config) {
  if (config.ue.receiver == ReceiverKind::ml) return DetectorKind::ml;
  if (config.ue.receiver != ReceiverKind::vblast || !config.study.ue_cancels_streams) {
    return DetectorKind::linear;
  }
  return config.study.fixed_stream_order ? DetectorKind::vblast_fixed : DetectorKind::vblast;
}

void MatchedSymbols::clear(int first, int end) {
  values[0].slice(first, end - first).clear();
  std::fill(gains.begin() + first, gains.begin() + end, 0.0F);
}

StudyDemodulator::StudyDemodulator(const LinkConfig& config, const StudySetup& setup)
    : setup_(setup),
      power_(config.cell.power.hspdsch),
      detector_(study_detector(config)),
      matched_(most_lone_stream_symbols(setup)),
      soft_(setup.capacity().channel_bits) {}

int StudyDemodulator::kept_symbols() const {
  const StudyConfig& config = setup_.config();
  const bool keeps = config.harq == HarqScheme::chase ||
                     (config.separate_mapping && config.harq != HarqScheme::off);
  return keeps ? matched_.values.size() : 0;
}

void StudyDemodulator::take(const StudySlot& slot, const HsdschFormat& format) {
  if (tti_ != slot.tti) next_position_ = 0;
  tti_ = slot.tti;
  erase_until(slot.position, format);
  next_position_ = slot.position + 1;
  const float code_power = power_ / static_cast<float>(format.codes);
  if (format.streams == 1) {
    match(slot, code_power);
  } else {
    detect(slot, format, code_power);
  }
}

void StudyDemodulator::erase_until(int position, const HsdschFormat& format) {
  if (position <= next_position_) return;
  if (format.streams == 1) {
    const int symbols = format.symbols() / format.slots;
    matched_.clear(next_position_ * symbols, position * symbols);
  } else {
    const int bits = format.channel_bits() / format.slots;
    std::fill_n(&soft_[next_position_ * bits], (position - next_position_) * bits, SoftBit{0});
  }
}

void StudyDemodulator::match(const StudySlot& slot, float code_power) {
  const int codes = slot.message.codes;
  const int half_symbols = codes * kStudyHalfSlotSymbols;
  const int first = 2 * half_symbols * slot.position;
  for (int half = 0; half < 2; ++half) {
    std::fill_n(&matched_.gains[first + half * half_symbols], half_symbols,
                kStudySpreadingFactor * code_power * slot.precoding.gain(slot.gains[half]));
  }
  std::array<ConstSignal, kMaxAntennas> ports;
  Weights weights;
  for (int port = 0; port < slot.ports; ++port) {
    ports[port] = slot.symbols[port];
    weights[port] =
        kStudySpreadingFactor * std::sqrt(code_power) * std::conj(slot.precoding.weights[port]);
  }
  const Signals out = matched_.values.view().slice(first, 2 * half_symbols);
  if (!slot.precoding.sttd) return mix(std::span(ports).first(slot.ports), weights, out);
  for (int n = 0; n < 2 * kStudyHalfSlotSymbols; ++n) {
    for (int code = 0; code < codes; ++code) {
      out[0].set(n * codes + code, sttd_combine(n, weights[0] * ports[0][n * codes + code],
                                                weights[1] * ports[1][(n ^ 1) * codes + code]));
    }
  }
}

void StudyDemodulator::detect(const StudySlot& slot, const HsdschFormat& format, float code_power) {
  const StreamBeams beams = antenna_beams(format.streams, code_power, slot.amplitudes);
  const int symbols = format.codes * kStudyHalfSlotSymbols;
  const int bits = format.channel_bits() / (2 * format.slots);
  for (int half = 0; half < 2; ++half) {
    detector_.detect(stream_channel(slot.gains[half], slot.ports, kStudySpreadingFactor, beams),
                     format.modulation,
                     slot.symbols.view().select(0, slot.ports).slice(half * symbols, symbols),
                     std::span(soft_).subspan((2 * slot.position + half) * bits, bits));
  }
}

StudyDemodulator::SoftBits StudyDemodulator::soft_bits(const HsdschFormat& format,
                                                       MatchedSymbols& kept) {
  const auto soft = std::span(soft_).first(format.channel_bits());
  SoftBits result{soft};
  if (format.streams > 1) return result;
  const int symbols = format.symbols();
  if (kept_symbols() > 0 && format.redundancy == Redundancy::chase) {
    for (int n = 0; n < symbols; ++n) add_to_kept(matched_, n, kept, n);
    result.all_are_totals = true;
  } else if (kept_symbols() > 0) {
    const int columns =
        HsdschLayout(format, whole_code_word_bits(format.block_bits)).systematic_columns();
    const StudySymbolOrder order(format);
    const int per_code = format.symbols_per_code();
    for (int column = 0; column < columns; ++column) {
      add_to_kept(matched_, order.symbol_of(column % per_code) + column / per_code, kept, column);
    }
    result.systematic_are_totals = columns > 0;
  }
  demodulate(format.modulation, matched_.values[0].slice(0, symbols),
             std::span(matched_.gains).first(symbols), soft);
  return result;
}

}  // namespace utralab
