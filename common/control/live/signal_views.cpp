#include "common/control/live/signal_views.h"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "common/base/units.h"
#include "common/dsp/fft.h"
#include "common/feedback/scheme.h"
#include "common/phy/physical/code_plan.h"
#include "common/phy/physical/common_channels.h"
#include "common/phy/physical/link_timing.h"

namespace utralab {
namespace {

constexpr int kSpectrumBins = 256;
constexpr int kCodeDomainSf = 256;
constexpr int kResponsePoints = 33;
constexpr int kPatternStepDeg = 2;
constexpr int kMostConstellationPoints = 800;
constexpr int kHarqSubframes = 60;

double rounded(double value, double per_unit) { return std::round(value * per_unit) / per_unit; }

/// To 0.1 dB, which keeps the JSON short.
double shown_db(double power) { return rounded(db_from_power(std::fmax(power, 1e-15)), 10); }

Json shown_db(const std::vector<double>& powers, double unit = 1) {
  Json list = Json::array();
  for (const double power : powers) list.push_back(shown_db(power / unit));
  return list;
}

double shown_us(double chips) { return rounded(chips * 1e6 / kChipRateHz, 1); }

/// Welch's method with a Hann window, from the lowest frequency up. The bins sum to the power.
Json spectrum_view(ConstSignal samples) {
  constexpr double kHannPower = 3.0 / 8;
  Fft fft(kSpectrumBins);
  SignalBuffer segment(1, kSpectrumBins);
  std::vector<double> powers(kSpectrumBins);
  int segments = 0;
  for (int first = 0; first + kSpectrumBins <= samples.size; first += kSpectrumBins / 2) {
    for (int i = 0; i < kSpectrumBins; ++i) {
      const auto root = static_cast<float>(std::sin(kPi * i / kSpectrumBins));
      segment[0].set(i, root * root * samples[first + i]);
    }
    fft.forward(segment[0], segment[0]);
    for (int i = 0; i < kSpectrumBins; ++i) {
      powers[(i + kSpectrumBins / 2) % kSpectrumBins] += power_of(segment[0][i]);
    }
    ++segments;
  }
  return shown_db(powers, kHannPower * kSpectrumBins * kSpectrumBins * segments);
}

Json turnaround_view(std::vector<float> times_us) {
  if (times_us.empty()) return nullptr;
  std::ranges::sort(times_us);
  return {{"p50_us", rounded(times_us[times_us.size() / 2], 1)},
          {"max_us", rounded(times_us.back(), 1)}};
}

Weights on_antennas(const Weights& ports, int antennas) {
  return antennas == 4 ? antennas_from_ports(ports) : ports;
}

/// The power that arrives through these gains of the ports.
float beam_power(const Precoding& precoding, const Weights& gains) {
  const Weights& w = precoding.weights;
  if (precoding.sttd) return power_of(w[0] * gains[0]) + power_of(w[1] * gains[1]);
  return power_of(std::inner_product(w.begin(), w.end(), gains.begin(), Complex{}));
}

/// Of a straight array at half a wavelength, from -90 to 90 degrees, against one antenna.
Json pattern_view(const Precoding& precoding, int antennas) {
  std::vector<double> powers;
  for (int degrees = -90; degrees <= 90; degrees += kPatternStepDeg) {
    Weights gains{};
    for (int a = 0; a < antennas; ++a) {
      gains[a] = std::polar(1.0, kPi * a * std::sin(degrees * kPi / 180));
    }
    powers.push_back(beam_power(precoding, antennas == 4 ? ports_from_antennas(gains) : gains));
  }
  return shown_db(powers);
}

Json loop_view(const LoopSnapshot& loop, Slot now, const LinkConfig& link) {
  const int antennas = link.cell.antennas;
  Json weights = Json::array();
  const Weights applied = on_antennas(loop.precoding.weights, antennas);
  for (const Complex weight : std::span(applied).first(antennas)) {
    weights.push_back({rounded(weight.real(), 1000), rounded(weight.imag(), 1000)});
  }
  const Slot first = now - (kFeedbackLogSlots - kSlotsPerFrame);
  std::string bits;
  for (Slot slot = first; slot <= now; ++slot) {
    const std::optional<Bit> bit = loop.bits.find(slot);
    bits += !bit ? '-' : *bit == 0 ? '0' : '1';
  }
  return {{"weights", weights},
          {"sttd", loop.precoding.sttd},
          {"pattern_db", pattern_view(loop.precoding, antennas)},
          {"fbi_first_slot", floor_mod(first.index, kSfnPeriodFrames * kSlotsPerFrame)},
          {"fbi_bits", scheme_named(link.diversity.scheme).is_closed_loop() ? bits : ""}};
}

/// The ports' gains at one receive antenna, at a frequency in cycles a chip.
Weights response_at(const DownlinkSnapshot& downlink, int rx_antenna, double frequency) {
  Weights gains{};
  for (int path = 0; path < downlink.channel.size; ++path) {
    const Complex turn(
        std::polar(1.0, -2 * kPi * frequency * downlink.channel.delays[path].chips()));
    for (int port = 0; port < downlink.ports; ++port) {
      gains[port] += turn * downlink.channel.gains[path][rx_antenna * downlink.ports + port];
    }
  }
  return gains;
}

/// Powers across the chip rate's band, summed over the receive antennas.
Json channels_view(const DownlinkSnapshot& downlink, const Precoding& precoding, int rx_antennas,
                   int scheme_ports) {
  std::vector each(downlink.ports, std::vector<double>(kResponsePoints));
  std::vector<double> beam(kResponsePoints);
  double port_power = 0;
  for (int point = 0; point < kResponsePoints; ++point) {
    for (int rx = 0; rx < rx_antennas; ++rx) {
      const Weights ports = response_at(downlink, rx, point / (kResponsePoints - 1.0) - 0.5);
      const Weights antennas = on_antennas(ports, downlink.ports);
      for (int a = 0; a < downlink.ports; ++a) each[a][point] += power_of(antennas[a]);
      for (int port = 0; port < scheme_ports; ++port) port_power += power_of(ports[port]);
      beam[point] += beam_power(precoding, ports);
    }
  }
  if (port_power <= 0) return nullptr;
  Json responses = Json::array();
  for (const std::vector<double>& powers : each) responses.push_back(shown_db(powers));
  return {{"each_db", responses},
          {"beam_db", shown_db(beam)},
          {"gain_db", shown_db(std::reduce(beam.begin(), beam.end()) * scheme_ports / port_power)}};
}

/// Each SF256 code's share of the power, at the equaliser's output.
Json code_power_view(const DownlinkSnapshot& downlink) {
  std::vector<double> powers(kCodeDomainSf);
  for (int code = 0; code < kCodeDomainSf; ++code) {
    const GridChannel channel({kCodeDomainSf, code});
    for (int port = 0; port < downlink.ports; ++port) {
      // The first symbol has the SCH in place of the P-CCPCH.
      for (int n = 1; n < kSymbolsPerSlot; ++n) {
        powers[code] += power_of(channel.despread(downlink.grids[port], n));
      }
    }
  }
  return shown_db(powers, std::reduce(powers.begin(), powers.end()));
}

/// Which SF256 codes lie under each channel. A later entry hides an earlier one.
Json code_plan_view(const LinkConfig& link, int first_hs_code, int hs_codes) {
  Json plan = Json::array();
  const auto add = [&](const char* name, ChannelCode code, int codes = 1) {
    const int width = kCodeDomainSf / code.spreading_factor;
    plan.push_back({{"name", name}, {"first", code.index * width}, {"count", codes * width}});
  };
  const CodePlan codes(link.cell);
  add("OCNS", codes.spare);
  for (const ChannelCode code : codes.ocns) add("OCNS", code);
  for (int port = 0; port < link.cell.antennas; port += 2)
    add("CPICH", pilot_code(link.cell, port));
  add("P-CCPCH", kPccpchCode);
  for (const ChannelCode code : codes.hsscch) add("HS-SCCH", code);
  for (int ue = 0; ue < link.cell.ues; ++ue) add("DPCH", CodePlan(link.cell, ue).dpch);
  add("HS-PDSCH", {kGridCodes, first_hs_code}, hs_codes);
  return plan;
}

/// The slot's HS-PDSCH symbols at unit power, as I, Q, I, Q and so on.
Json constellation_view(const DownlinkSnapshot& downlink, const Precoding& precoding,
                        int first_code, int codes) {
  constexpr int kRows = kSlotChips / kGridCodes;
  const auto matched = [&](int port, int row, int code) {
    return std::conj(precoding.weights[port]) * downlink.grids[port][row * kGridCodes + code];
  };
  std::vector<Complex> symbols;
  double power = 0;
  for (int n = 0; n < std::min(kRows * codes, kMostConstellationPoints); ++n) {
    const int row = n % kRows;
    const int code = first_code + n / kRows;
    Complex sum;
    for (int port = 0; port < downlink.ports; ++port) sum += matched(port, row, code);
    if (precoding.sttd) sum = sttd_combine(row, matched(0, row, code), matched(1, row ^ 1, code));
    power += power_of(symbols.emplace_back(sum / precoding.gain(downlink.gains[2 * row / kRows])));
  }
  Json points = Json::array();
  if (!std::isnormal(power)) return points;
  const double scale = std::sqrt(static_cast<double>(symbols.size()) / power);
  for (const Complex symbol : symbols) {
    points.push_back(rounded(scale * symbol.real(), 100));
    points.push_back(rounded(scale * symbol.imag(), 100));
  }
  return points;
}

/// The blocks whose fate is known, and the least time from one to its retransmission.
Json harq_view(const DownlinkSnapshot& downlink, bool dual_stream) {
  const Subframe last = Subframe::containing(downlink.slot.first_chip());
  std::map<int, std::pair<Subframe, bool>> previous_of_process;
  std::optional<std::int64_t> round_trip;
  Json blocks = Json::array();
  for (Subframe subframe = last - kHarqSubframes; subframe <= last; ++subframe) {
    const std::optional<HsscchMessage> message = downlink.blocks.find(subframe);
    const std::optional<bool> acknowledged = downlink.acknowledged.find(subframe);
    if (!message || !acknowledged) continue;
    const auto previous = previous_of_process.find(message->harq_process);
    const bool has_previous = previous != previous_of_process.end();
    // HS-SCCH type 3 has no new data indicator (TS 25.212 4.6B).
    const bool repeated = dual_stream
                              ? message->redundancy_version != 0
                              : has_previous && previous->second.second == message->new_data;
    if (repeated && has_previous) {
      const std::int64_t wait = subframe - previous->second.first;
      round_trip = std::min(round_trip.value_or(wait), wait);
    }
    previous_of_process[message->harq_process] = {subframe, message->new_data};
    blocks.push_back({{"age", last - subframe},
                      {"process", message->harq_process},
                      {"repeated", repeated},
                      {"ack", *acknowledged}});
  }
  return {{"blocks", blocks},
          {"loop_us", round_trip ? Json(shown_us(static_cast<double>(*round_trip) * kSubframeChips))
                                 : Json()}};
}

Json downlink_view(const LinkConfig& link, const EndSnapshot& snapshot) {
  const DownlinkSnapshot& downlink = snapshot.core.downlink;
  const Precoding& precoding = snapshot.core.loops[0].precoding;
  const LinkStatus& status = snapshot.totals.link.latest();
  const std::optional<HsscchMessage> block = downlink.blocks.find(
      Subframe::containing((downlink.slot - kHspdschOffsetSlots).first_chip()));
  const int first_code = block ? block->first_code : CodePlan(link.cell).first_hs_code;
  // Only the standard HS-DSCH tells of each block. For the others, the latest format must do.
  const bool tells_blocks = link.hsdsch.variant == HsdschVariant::standard;
  const int codes =
      std::min(block ? block->codes : (tells_blocks ? 0 : status.codes), kGridCodes - first_code);
  const std::optional<int> loop_chips = downlink.feedback_loop_chips;
  return {{"channels", channels_view(downlink, precoding, link.ue.antennas,
                                     std::min(status.weight_count, downlink.ports))},
          {"code_power_db", code_power_view(downlink)},
          {"code_plan", code_plan_view(link, first_code, codes)},
          {"constellation", constellation_view(downlink, precoding, first_code, codes)},
          {"bits_per_symbol", block ? bits_per_symbol(block->modulation) : status.bits_per_symbol},
          {"harq", harq_view(downlink, link.hsdsch.mimo == MimoMode::dual_stream)},
          {"weights_loop_us", loop_chips ? Json(shown_us(*loop_chips)) : Json()}};
}

}  // namespace

Json signals_json(Role role, const LinkConfig& link, const EndSnapshot& snapshot) {
  const CoreSnapshot& core = snapshot.core;
  Json loops = Json::array();
  for (int ue = 0; core.now && ue < (role == Role::nodeb ? link.cell.ues : 1); ++ue) {
    loops.push_back(loop_view(core.loops[ue], *core.now, link));
  }
  return {{"spectrum_db", spectrum_view(snapshot.received[0])},
          {"tx_lead_us", shown_us(static_cast<double>(link.tx_lead_samples) / kSamplesPerChip)},
          {"turnaround", turnaround_view(snapshot.turnarounds.recent_us())},
          {"loops", loops},
          {"downlink", core.downlink.ports > 0 ? downlink_view(link, snapshot) : Json()}};
}

}  // namespace utralab
