#include "tools/syssim/results/system_figures.h"

#include <algorithm>
#include <array>
#include <functional>

#include "tools/syssim/results/analytic_estimate.h"

namespace utralab {
namespace {

/// What the figures share.
struct DropTotals {
  DropTotals(const SystemDrop& its_drop, const DropCounts& its_counts)
      : drop(its_drop), counts(its_counts) {
    for (int user = 0; user < std::ssize(counts.users); ++user) {
      if (const auto rate = user_rate_bps(drop.config(), counts, user)) user_bps.push_back(*rate);
    }
    std::ranges::sort(user_bps);
  }

  template <class Range, class Member>
  static double sum(const Range& range, Member member) {
    double total = 0;
    for (const auto& each : range) total += static_cast<double>(std::invoke(member, each));
    return total;
  }
  static Ratio of(std::int64_t count, double among) { return {static_cast<double>(count), among}; }

  double sector_seconds() const {
    return counts.seconds * static_cast<double>(counts.sectors.size());
  }
  double sector_ttis() const {
    return static_cast<double>(counts.ttis * std::ssize(counts.sectors));
  }
  double busy_ttis() const { return sum(counts.sectors, &SectorCounts::busy_ttis); }
  double good_mbit() const { return sum(counts.sectors, &SectorCounts::good_bits) / 1e6; }
  double calls() const { return static_cast<double>(counts.call_bps.size()); }

  Ratio user_percentile_kbps(int percent) const {
    if (user_bps.empty()) return {};
    return {user_bps[user_bps.size() * percent / 100] / 1e3, 1};
  }
  Ratio users_below(double bps) const {
    return of(std::ranges::lower_bound(user_bps, bps) - user_bps.begin(),
              static_cast<double>(user_bps.size()));
  }
  Ratio users_with_fer_over(double fer) const {
    return {sum(counts.users,
                [fer](const UserCounts& user) { return user.lost_blocks > fer * user.blocks; }),
            sum(counts.users, [](const UserCounts& user) { return user.blocks > 0; })};
  }

  const SystemDrop& drop;
  const DropCounts& counts;
  std::vector<double> user_bps;  ///< In rising order.
};

struct SystemFigureRule {
  Figure figure;
  Ratio (*measure)(const DropTotals&);
};

constexpr std::array kSystemFigureRules{
    // Equation 7.
    SystemFigureRule{{"service_mbps", FigureKind::mean, "Service throughput of a sector (Mbit/s)"},
                     [](const DropTotals& t) {
                       return Ratio{t.good_mbit(), t.sector_seconds()};
                     }},
    // Equation 9.
    SystemFigureRule{{"ota_mbps", FigureKind::mean, "Over-the-air throughput (Mbit/s)"},
                     [](const DropTotals& t) {
                       return Ratio{t.good_mbit(), t.busy_ttis() * t.drop.config().tti_seconds()};
                     }},
    // Equation 13.
    SystemFigureRule{{"packet_call_mbps", FigureKind::mean, "Packet call throughput (Mbit/s)"},
                     [](const DropTotals& t) {
                       return Ratio{t.sum(t.counts.call_bps, std::identity()) / 1e6, t.calls()};
                     }},
    // Equation 10.
    SystemFigureRule{{"utilisation", FigureKind::mean, "Utilisation"},
                     [](const DropTotals& t) {
                       return Ratio{t.busy_ttis(), t.sector_ttis()};
                     }},
    SystemFigureRule{
        {"offered_mbps", FigureKind::mean, "Offered load of a sector (Mbit/s)"},
        [](const DropTotals& t) { return t.of(t.counts.offered_bits, 1e6 * t.sector_seconds()); }},
    SystemFigureRule{
        {"centre_service_mbps", FigureKind::mean, "Service throughput at the centre site (Mbit/s)"},
        [](const DropTotals& t) {
          const auto centre =
              std::span(t.counts.sectors)
                  .first(std::min<std::size_t>(kSectorsPerSite, t.counts.sectors.size()));
          return Ratio{t.sum(centre, &SectorCounts::good_bits) / 1e6,
                       t.counts.seconds * static_cast<double>(centre.size())};
        }},
    SystemFigureRule{
        {"analytic_mbps", FigureKind::mean, "Annex B's estimate for equal time (Mbit/s)"},
        [](const DropTotals& t) {
          const AnalyticEstimate estimate(t.drop.config(), t.drop.mac_traits());
          return Ratio{estimate.sector_bps(t.drop.users()) / 1e6, 1};
        }},
    SystemFigureRule{{"edge_kbps", FigureKind::mean, "Cell edge: users' 5th percentile (kbit/s)"},
                     [](const DropTotals& t) { return t.user_percentile_kbps(5); }},
    SystemFigureRule{{"median_kbps", FigureKind::mean, "Users' median (kbit/s)"},
                     [](const DropTotals& t) { return t.user_percentile_kbps(50); }},
    SystemFigureRule{{"first_tx_bler", FigureKind::share, "BLER of first transmissions"},
                     [](const DropTotals& t) {
                       return t.of(t.counts.first_transmission_errors,
                                   static_cast<double>(t.counts.first_transmissions));
                     }},
    SystemFigureRule{{"residual_fer", FigureKind::share, "Residual FER"},
                     [](const DropTotals& t) {
                       return Ratio{t.sum(t.counts.users, &UserCounts::lost_blocks),
                                    t.sum(t.counts.users, &UserCounts::blocks)};
                     }},
    SystemFigureRule{{"users_below_32k", FigureKind::share, "Users under 32 kbit/s"},
                     [](const DropTotals& t) { return t.users_below(32e3); }},
    SystemFigureRule{{"users_below_64k", FigureKind::share, "Users under 64 kbit/s"},
                     [](const DropTotals& t) { return t.users_below(64e3); }},
    SystemFigureRule{{"users_below_128k", FigureKind::share, "Users under 128 kbit/s"},
                     [](const DropTotals& t) { return t.users_below(128e3); }},
    SystemFigureRule{{"users_below_384k", FigureKind::share, "Users under 384 kbit/s"},
                     [](const DropTotals& t) { return t.users_below(384e3); }},
    SystemFigureRule{{"users_below_1m", FigureKind::share, "Users under 1 Mbit/s"},
                     [](const DropTotals& t) { return t.users_below(1e6); }},
    SystemFigureRule{
        {"users_fer_over_1e2", FigureKind::share, "Users with a residual FER over 1e-2"},
        [](const DropTotals& t) { return t.users_with_fer_over(1e-2); }},
    SystemFigureRule{
        {"users_fer_over_1e4", FigureKind::share, "Users with a residual FER over 1e-4"},
        [](const DropTotals& t) { return t.users_with_fer_over(1e-4); }},
    SystemFigureRule{{"call_seconds", FigureKind::mean, "Packet call completion time (s)"},
                     [](const DropTotals& t) {
                       return Ratio{t.sum(t.counts.call_seconds, std::identity()), t.calls()};
                     }},
    SystemFigureRule{{"calls_per_second", FigureKind::mean, "Packet calls a second in a sector"},
                     [](const DropTotals& t) {
                       return Ratio{t.calls(), t.sector_seconds()};
                     }},
    SystemFigureRule{
        {"waiting_users", FigureKind::mean, "Users who wait in a sector"},
        [](const DropTotals& t) { return t.of(t.counts.waiting_user_ttis, t.sector_ttis()); }},
    SystemFigureRule{
        {"other_sector_share", FigureKind::mean, "TTIs not from the strongest sector"},
        [](const DropTotals& t) { return t.of(t.counts.other_sector_ttis, t.busy_ttis()); }},
    SystemFigureRule{
        {"two_block_share", FigureKind::mean, "TTIs with two blocks"},
        [](const DropTotals& t) { return t.of(t.counts.two_block_ttis, t.busy_ttis()); }},
    SystemFigureRule{{"voice_power", FigureKind::mean, "Share of the power that speech takes"},
                     [](const DropTotals& t) {
                       return Ratio{t.counts.voice_power_sum, t.sector_ttis()};
                     }},
    SystemFigureRule{{"voice_blocking", FigureKind::share, "Speech calls refused"},
                     [](const DropTotals& t) {
                       return t.of(t.counts.blocked_voice_calls, t.counts.voice_calls);
                     }},
};

}  // namespace

std::optional<double> user_rate_bps(const SystemConfig& config, const DropCounts& counts,
                                    int user) {
  const UserCounts& own = counts.users[user];
  if (config.traffic.model == TrafficModel::full_buffer && counts.seconds > 0) {
    return static_cast<double>(own.good_bits) / counts.seconds;
  }
  if (own.calls > 0) return own.call_bps_sum / own.calls;
  return own.open_call_bps >= 0 ? std::optional(own.open_call_bps) : std::nullopt;
}

std::vector<Figure> system_figures() {
  std::vector<Figure> figures;
  figures.reserve(kSystemFigureRules.size());
  for (const SystemFigureRule& rule : kSystemFigureRules) figures.push_back(rule.figure);
  return figures;
}

Tally system_tally(const SystemDrop& drop, const DropCounts& counts) {
  const DropTotals totals(drop, counts);
  Tally tally;
  for (const SystemFigureRule& rule : kSystemFigureRules) {
    tally.emplace(rule.figure.name, rule.measure(totals));
  }
  return tally;
}

}  // namespace utralab
