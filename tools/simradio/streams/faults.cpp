#include "tools/simradio/streams/faults.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "common/base/error.h"
#include "common/base/random.h"
#include "tools/channel/setting_text.h"

namespace utralab {
namespace {

constexpr double kLatestFaultS = 1e6;
constexpr auto kFaultNames = std::to_array<std::string_view>(
    {"late", "underflow", "overflow", "stall", "fade", "lost-packet", "lost-rx-packet", "lost-ack",
     "rx-hang", "tx-hang", "slow-start", "failed-tune", "wrong-rate"});
constexpr std::array<double, kFaultNames.size()> kUsualFaultS{
    0.005, 0.0005, 0.05, 0.12, 0.3, 1e-4, 5e-5, 1, 0.01, 0.01, 0.08, kLatestFaultS, kLatestFaultS};
constexpr double kShortestFaultS = 1e-5;
/// The programs give up a radio that has been mute for five seconds. Other faults may last any
/// time.
constexpr double kLongestRadioFaultS = 4;
/// Leaves the link time to come up.
constexpr double kFirstRandomFaultS = 1;

/// Removes what comes before `mark` from `text`, and the mark. Empty if there is no mark.
std::optional<std::string_view> take_until(char mark, std::string_view& text) {
  const std::size_t place = text.find(mark);
  if (place == std::string_view::npos) return std::nullopt;
  return std::exchange(text, text.substr(place + 1)).substr(0, place);
}

Fault parse_fault(const std::string_view entry) {
  const auto part = [&](const char* name) {
    return fmt::format("in sim.faults, the {} of '{}'", name, entry);
  };
  std::string_view rest = entry;
  const std::optional<std::string_view> name = take_until('@', rest);
  if (!name) {
    throw InputError(fmt::format(
        "sim.faults has '{}'; a fault is KIND@[END:]START[+DURATION], such as overflow@ue:1.5",
        entry));
  }
  const int kind = choice_from_text(part("kind"), *name, kFaultNames);
  Fault fault{.kind = FaultKind{kind}, .role = {}};
  if (const std::optional<std::string_view> end = take_until(':', rest)) {
    fault.role = NodeRole{choice_from_text(part("end"), *end, kNodeRoleNames)};
  }
  const std::optional<std::string_view> start = take_until('+', rest);
  fault.start_s = real_from_text(part("start"), start.value_or(rest), 0, kLatestFaultS);
  const bool mutes_radio = fault.kind != FaultKind::fade && fault.kind != FaultKind::lost_ack &&
                           kind < kRandomFaultKinds;
  const double longest_s = mutes_radio ? kLongestRadioFaultS : kLatestFaultS;
  fault.end_s =
      fault.start_s + (start ? real_from_text(part("duration"), rest, kShortestFaultS, longest_s)
                             : kUsualFaultS[kind]);
  return fault;
}

}  // namespace

std::vector<Fault> FaultPlan::parse_list(std::string_view text) {
  std::vector<Fault> faults;
  for (std::size_t first = 0; first < text.size();) {
    const std::size_t end = std::min(text.find_first_of(",; ", first), text.size());
    if (end > first) faults.push_back(parse_fault(text.substr(first, end - first)));
    first = end + 1;
  }
  return faults;
}

Fault FaultPlan::random_fault(std::int64_t period) const {
  Random random(seed, "faults", period);
  const int kind = random.below(kRandomFaultKinds);
  const NodeRole role{random.below(kNodeRoleNames.size())};
  const double half_period_s = 0.5 / random_rate_hz;
  const double duration_s = std::min(kUsualFaultS[kind] * random.uniform(0.5, 1.5), half_period_s);
  const double start_s = kFirstRandomFaultS + static_cast<double>(period) / random_rate_hz +
                         random.uniform(0, half_period_s - duration_s);
  return {FaultKind{kind}, role, start_s, start_s + duration_s};
}

FaultTrack::FaultTrack(const FaultPlan& plan, NodeRole role, std::initializer_list<FaultKind> kinds)
    : plan_(plan), role_(role), kinds_(kinds) {}

bool FaultTrack::concerns(const Fault& fault) const {
  return fault.role.value_or(role_) == role_ && std::ranges::count(kinds_, fault.kind) != 0;
}

std::optional<Fault> FaultTrack::take_due(double air_s) {
  if (next_.end_s == -kForever) next_ = find(0);
  if (next_.start_s > air_s) return std::nullopt;
  return std::exchange(next_, find(std::max(air_s, next_.end_s)));
}

Fault FaultTrack::find(double air_s) const {
  Fault first;
  const auto consider = [&](const Fault& fault) {
    const bool counts = concerns(fault) && fault.end_s > air_s;
    if (counts && fault.start_s < first.start_s) first = fault;
    return counts;
  };
  std::ranges::for_each(plan_.listed, consider);
  if (plan_.random_rate_hz > 0) {
    auto period =
        static_cast<std::int64_t>(std::max(air_s - kFirstRandomFaultS, 0.0) * plan_.random_rate_hz);
    const auto is_drawn = [](FaultKind kind) { return static_cast<int>(kind) < kRandomFaultKinds; };
    while (std::ranges::any_of(kinds_, is_drawn) && !consider(plan_.random_fault(period))) ++period;
  }
  return first;
}

}  // namespace utralab
