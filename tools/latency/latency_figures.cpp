#include "tools/latency/latency_figures.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace utralab {
namespace {

LoopFigures loop_figures(const LinkTrace& link, Loop loop) {
  constexpr std::array kParts{&LatencySplit::air_us, &LatencySplit::buffering_us,
                              &LatencySplit::queueing_us, &LatencySplit::computing_us,
                              &LatencySplit::transport_us};
  const std::vector<LoopPass> passes = follow_loop(link, loop);
  const auto count = [&](Fate fate) { return std::ranges::count(passes, fate, &LoopPass::fate); };
  std::vector<float> totals(passes.size());
  std::ranges::transform(passes, totals.begin(), &LoopPass::total_us);
  LoopFigures figures{.loop = loop,
                      .total_us = Distribution(std::move(totals)),
                      .count = std::ssize(passes),
                      .late_blocks = count(Fate::late_block),
                      .late_coding_jobs = count(Fate::late_coding),
                      .missing = count(Fate::missing),
                      .unheard = count(Fate::unheard)};
  for (std::size_t part = 0; part < kParts.size(); ++part) {
    std::vector<float> values;
    values.reserve(passes.size());
    for (const LoopPass& pass : passes) {
      if (pass.fate == Fate::on_time) values.push_back(pass.split.*kParts[part]);
    }
    figures.parts_us[part] = Distribution(std::move(values));
  }
  return figures;
}

EndFigures end_figures(const LinkTrace& link, const EndTrace& end) {
  const auto turn_at = [&](Slot slot, int near_turn) {
    return std::clamp<std::int64_t>(end.sample_of(slot.first_chip(), near_turn) / kBlockSamples, 0,
                                    std::ssize(end.turns()));
  };
  const std::int64_t last = turn_at(link.end_slot, static_cast<int>(end.turns().size()));
  std::vector<float> values;
  for (std::int64_t n = turn_at(link.first_slot, 0); n < last; ++n) {
    const Turn& turn = end.turn(n);
    if (turn.is_complete()) values.push_back(static_cast<float>(turn.us_after_due(turn.sent)));
  }
  return {end.info(), Distribution(std::move(values)), end.dropped_events()};
}

}  // namespace

Distribution::Distribution(std::vector<float> values) : sorted_(std::move(values)) {
  std::ranges::sort(sorted_);
}

double Distribution::quantile(double share) const {
  constexpr double kRounding = 1e-9;
  const double rank = std::ceil(share * static_cast<double>(sorted_.size()) - kRounding);
  return sorted_[static_cast<std::size_t>(std::max(rank, 1.0)) - 1];
}

double Distribution::mean() const {
  return std::accumulate(sorted_.begin(), sorted_.end(), 0.0) / static_cast<double>(sorted_.size());
}

double LoopFigures::on_time_share() const {
  return count > 0 ? 1 - static_cast<double>(missed()) / static_cast<double>(count) : 1;
}

LatencyFigures measure_latency(const LinkTrace& link) {
  LatencyFigures figures{
      .measured_seconds = 1e-6 * chips_to_us((link.end_slot - link.first_slot) * kSlotChips),
      .step = measure_step_response(link),
      .ends = {end_figures(link, link.nodeb), end_figures(link, link.ue)}};
  for (const Loop loop : kLoops) figures.loops[static_cast<int>(loop)] = loop_figures(link, loop);
  return figures;
}

}  // namespace utralab
