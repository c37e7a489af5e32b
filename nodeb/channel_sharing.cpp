#include "nodeb/channel_sharing.h"

#include <algorithm>
#include <utility>

namespace utralab {

ChannelSharing::ChannelSharing(const CellConfig& cell)
    : codes_(cell), ues_per_tti_(cell.ues_per_tti), scheduler_(cell.scheduler, cell.ues) {
  waiting_.reserve(kMaxUes);
}

void ChannelSharing::schedule(Slot now, std::span<SharedChannel* const> channels) {
  if (now < free_from_) return;
  scheduler_.advance(now - std::exchange(last_chance_, now));
  waiting_.clear();
  for (int ue = 0; ue < std::ssize(channels); ++ue) {
    std::optional<ChannelRequest> request =
        channels[ue] ? channels[ue]->request(now) : std::nullopt;
    if (!request) continue;
    request->candidate.user = ue;
    waiting_.push_back(request->candidate);
    requests_[ue] = *request;
  }
  const std::optional<ChannelRequest> first = next_request();
  if (!first) return;
  const std::optional<ChannelRequest> second = ues_per_tti_ > 1 ? next_request() : std::nullopt;
  const auto serve = [&](const ChannelRequest& request, const Allocation& allocation) {
    const int ue = request.candidate.user;
    const std::optional<ChannelUsage> usage = channels[ue]->send(now, allocation);
    if (usage && usage->new_bits > 0) scheduler_.note_served(ue, usage->new_bits);
    if (usage) free_from_ = now + usage->slots;
    return usage;
  };

  // Power goes with the codes.
  const int codes = second ? codes_for(*first, *second) : codes_.hs_codes;
  const float share = static_cast<float>(codes) / static_cast<float>(codes_.hs_codes);
  const std::optional<ChannelUsage> usage =
      serve(*first, {codes_.first_hs_code, codes, share, std::nullopt});
  if (usage && codes < codes_.hs_codes) {
    const int left = codes_.first_hs_code + codes_.hs_codes - usage->end_code;
    serve(*second, {usage->end_code, left, 1 - share, usage->hsscch});
  }
}

std::optional<ChannelRequest> ChannelSharing::next_request() {
  if (waiting_.empty()) return std::nullopt;
  const auto chosen = waiting_.begin() + scheduler_.choose(waiting_);
  const ChannelRequest request = requests_[chosen->user];
  waiting_.erase(chosen);
  return request;
}

// Each gets half, and whatever the other cannot use.
int ChannelSharing::codes_for(const ChannelRequest& first, const ChannelRequest& second) const {
  const int all = codes_.hs_codes;
  const int codes = first.needs_them_all
                        ? first.codes
                        : std::min(first.codes, std::max(all / 2, all - second.codes));
  const int least_for_second = second.needs_them_all ? second.codes : 1;
  return codes > 0 && all - codes >= least_for_second ? codes : all;
}

}  // namespace utralab
