#include "tests/ue/cell/multipath_cell.h"

#include <deque>

#include "common/dsp/kernels.h"
#include "tests/ue/punctured_turbo_code.h"
#include "ue/cell/pilot_grids.h"

namespace utralab {
namespace {

constexpr float kTablePilotPower = 0.11F;
constexpr int kSettlingSlots = 45;
constexpr int kBlocksInFrame = 3;  // Each must fit the turbo code.

CellConfig config_of(const MultipathCell& cell) {
  return {.antennas = cell.ports, .power = {.cpich = kTablePilotPower}};
}

float code_power_of(const MultipathCell& cell) {
  return (1 - kTablePilotPower) / static_cast<float>(cell.format.codes);
}

/// Sums of sinusoids, one for each path from each port to each antenna.
class FadingPaths {
 public:
  explicit FadingPaths(const MultipathCell& cell)
      : cell_(cell), sent_(cell.ports, kLagReachChips, kBlockChips) {
    rays_.resize(cell.delays_chips.size() * cell.ports * cell.antennas * kRays);
    for (Ray& ray : rays_) {
      ray = {random_.uniform(0, kTwoPi),
             kTwoPi * cell.doppler_hz / kChipRateHz * std::cos(random_.uniform(0, kTwoPi))};
    }
  }

  void pass(ConstSignals chips, Signals heard) {
    const ChipTime first = sent_.end();
    sent_.append(chips.size).copy_from(chips);
    const float noise = 1 / std::sqrt(power_from_db(cell_.geometry_db));
    const double amplitude = 1 / std::sqrt(kRays * cell_.delays_chips.size());
    const Ray* ray = rays_.data();
    for (int antenna = 0; antenna < cell_.antennas; ++antenna) {
      const Signal out = heard[antenna];
      for (int i = 0; i < out.size; ++i) out.set(i, noise * random_.complex_normal());
      for (const int delay : cell_.delays_chips) {
        for (int port = 0; port < cell_.ports; ++port, ray += kRays) {
          // A block is short enough for the gain to move in a straight line.
          const Complex start(amplitude * sum_at(ray, first));
          const Complex slope = (Complex(amplitude * sum_at(ray, first + out.size)) - start) /
                                static_cast<float>(out.size);
          const ConstSignal in = sent_.at(first - delay, out.size)[port];
          for (int i = 0; i < out.size; ++i) {
            out.add(i, (start + slope * static_cast<float>(i)) * in[i]);
          }
        }
      }
    }
  }

 private:
  static constexpr int kRays = 12;
  struct Ray {
    double phase_rad;
    double rad_per_chip;
  };

  static std::complex<double> sum_at(const Ray* rays, ChipTime chip) {
    std::complex<double> sum;
    for (const Ray& ray : std::span(rays, kRays)) {
      sum += std::polar(1.0, ray.phase_rad + ray.rad_per_chip * static_cast<double>(chip));
    }
    return sum;
  }

  const MultipathCell& cell_;
  Random random_{1, "paths"};
  std::vector<Ray> rays_;
  SlidingSignals sent_;
};

/// Both ends of the HS-PDSCH. Symbols are in order of time, then of code.
class SlotFrames {
 public:
  explicit SlotFrames(const MultipathCell& cell)
      : cell_(cell),
        symbols_(cell.format.codes * kSlotChips / cell.format.spreading_factor),
        bits_(symbols_ * bits_per_symbol(*cell.format.modulation)),
        code_(bits_ / kBlocksInFrame, 0.75) {
    for (int k = 0; k < cell.format.codes; ++k) {
      channels_.emplace_back(ChannelCode{cell.format.spreading_factor, cell.format.first_code + k});
    }
  }

  void add_next(Signals grids) {
    Sent& sent = sent_.emplace_back(Sent{{}, SignalBuffer(1, symbols_)});
    std::vector<Bit> bits;
    for (std::vector<Bit>& block : sent.blocks) {
      block = random_block(random_, code_.block_bits());
      std::ranges::copy(code_.encode(block), std::back_inserter(bits));
    }
    bits.resize(bits_);
    modulate(*cell_.format.modulation, bits, sent.symbols[0]);
    const Precoding& precoding = cell_.precoding;
    for (int i = 0; i < symbols_; ++i) {
      const int n = i / cell_.format.codes;
      const GridChannel& channel = channels_[i % cell_.format.codes];
      const Complex symbol = std::sqrt(code_power_of(cell_)) * sent.symbols[0][i];
      for (int port = 0; port < cell_.ports; ++port) {
        const Complex weight = precoding.weights[port];
        if (precoding.sttd && port == 1) {
          channel.add(grids[port], n ^ 1, weight * sttd_second_port(n ^ 1, symbol));
        } else {
          channel.add(grids[port], n, weight * symbol);
        }
      }
    }
  }

  void judge(const EqualisedSlot& slot) {
    if (slot.slot.index < kSettlingSlots) return;
    const Sent& sent = sent_[slot.slot.index];
    const auto factor = static_cast<float>(cell_.format.spreading_factor);
    SignalBuffer matched(1, symbols_);
    std::vector<float> gains(symbols_);
    std::array<double, 2> noise{};
    for (int i = 0; i < symbols_; ++i) {
      const MatchedSymbol symbol =
          slot.symbol(channels_[i % cell_.format.codes], i / cell_.format.codes, cell_.precoding);
      matched[0].set(i, factor * std::sqrt(code_power_of(cell_)) * symbol.value);
      gains[i] = factor * code_power_of(cell_) * symbol.gain;
      noise[2 * i / symbols_] += power_of(matched[0][i] - gains[i] * sent.symbols[0][i]) / gains[i];
    }
    for (int half = 0; half < 2; ++half) {
      const double excess_db = 10 * std::log10(2 * noise[half] / symbols_);
      sums_.sinr_db += db_from_power(gains[half * symbols_ / 2]) - excess_db;
      sums_.excess_noise_db += excess_db;
      sums_.excess_noise_spread_db += excess_db * excess_db;
    }
    std::vector<SoftBit> soft(bits_);
    demodulate(*cell_.format.modulation, matched[0], gains, soft);
    const int size = bits_ / kBlocksInFrame;
    bool intact = true;
    for (int b = 0; b < kBlocksInFrame && intact; ++b) {
      intact = code_.decode(std::span(soft).subspan(b * size, size)) == sent.blocks[b];
    }
    sums_.frame_error_rate += intact ? 0 : 1;
    ++frames_;
  }

  int frames() const { return frames_; }
  MultipathResult result() const {
    const double excess_db = sums_.excess_noise_db / (2 * frames_);
    return {sums_.frame_error_rate / frames_, sums_.sinr_db / (2 * frames_), excess_db,
            std::sqrt(sums_.excess_noise_spread_db / (2 * frames_) - excess_db * excess_db)};
  }

 private:
  struct Sent {
    std::array<std::vector<Bit>, kBlocksInFrame> blocks;
    SignalBuffer symbols;
  };

  const MultipathCell& cell_;
  int symbols_;
  int bits_;
  PuncturedTurboCode code_;
  std::vector<GridChannel> channels_;
  Random random_{1, "blocks"};
  std::deque<Sent> sent_;
  MultipathResult sums_;
  int frames_ = 0;
};

}  // namespace

MultipathResult receive_multipath_cell(const MultipathCell& cell) {
  CellReceiver receiver({.cell = config_of(cell),
                         .ports = cell.ports,
                         .antennas = cell.antennas,
                         .kind = cell.kind,
                         .mpic_stages = cell.stages,
                         .chip_rate = true});
  receiver.start({}, 0);
  receiver.expect_beam(cell.precoding, 1 - kTablePilotPower);
  receiver.expect_format(cell.told.value_or(cell.format));

  const DownlinkScramblingCode scrambling;
  SlotFrames frames(cell);
  FadingPaths paths(cell);
  SignalBuffer grids(cell.ports, kSlotChips);
  SignalBuffer chips(cell.ports, kSlotChips);
  SignalBuffer heard(cell.antennas, kBlockChips);
  for (Slot slot{0}; frames.frames() < cell.slots; ++slot) {
    write_pilot_grids(Symbol::containing(slot.first_chip()), config_of(cell), grids.view());
    frames.add_next(grids.view());
    for (int port = 0; port < cell.ports; ++port) {
      spread(grids[port], scrambling.chips().slice(slot.chip_in_frame(), kSlotChips), chips[port]);
    }
    for (int first = 0; first < kSlotChips; first += kBlockChips) {
      paths.pass(chips.view().slice(first, kBlockChips), heard.view());
      receiver.push(heard.view());
      while (const EqualisedSlot* received = receiver.next_slot()) frames.judge(*received);
    }
  }
  return frames.result();
}

}  // namespace utralab
