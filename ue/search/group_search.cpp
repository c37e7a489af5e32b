#include "ue/search/group_search.h"

#include <utility>

#include "common/base/air_time.h"
#include "common/phy/physical/sync_codes.h"

namespace utralab {
namespace {

using CodeScores = std::array<float, kSecondarySyncCodes>;

void score_secondary_codes(ConstSignal chips, CodeScores& scores) {
  Complex primary;
  std::array<Complex, 16> runs{};
  for (int i = 0; i < kSyncChips; ++i) {
    primary += kPrimaryOuter[i / 16] * kPrimaryInner[i % 16] * chips[i];
    runs[i / 16] += kSecondaryInner[i % 16] * chips[i];
  }
  for (int code = 0; code < kSecondarySyncCodes; ++code) {
    const SyncSequence outer = secondary_outer(code);
    Complex secondary;
    for (int run = 0; run < 16; ++run) secondary += outer[run] * runs[run];
    scores[code] += (secondary * std::conj(primary)).real();
  }
}

}  // namespace

std::array<GroupCandidate, kGroupCandidates> search_groups(ConstSignals chips) {
  std::array<CodeScores, kSlotsPerFrame> scores{};
  for (int antenna = 0; antenna < chips.channels; ++antenna) {
    for (int slot = 0; slot * kSlotChips + kSyncChips <= chips.size; ++slot) {
      score_secondary_codes(chips[antenna].slice(slot * kSlotChips, kSyncChips),
                            scores[slot % kSlotsPerFrame]);
    }
  }
  std::array<GroupCandidate, kGroupCandidates> best{};
  for (int group = 0; group < kCodeGroups; ++group) {
    for (int first = 0; first < kSlotsPerFrame; ++first) {
      GroupCandidate candidate{group, first, 0};
      for (int slot = 0; slot < kSlotsPerFrame; ++slot) {
        candidate.score += scores[slot][secondary_code_of(group, (first + slot) % kSlotsPerFrame)];
      }
      for (GroupCandidate& kept : best) {
        if (candidate.score > kept.score) std::swap(candidate, kept);
      }
    }
  }
  return best;
}

}  // namespace utralab
