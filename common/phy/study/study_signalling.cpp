#include "common/phy/study/study_signalling.h"

#include <algorithm>

#include "common/phy/physical/link_timing.h"

namespace utralab {
namespace {

int shortest_tti_slots(const StudySetup& setup) {
  return setup.slots(setup.fastest_first().front());
}

}  // namespace

HsscchMessage as_hsscch_message(const StudyMessage& message) {
  const int part1 = (message.mcs - 1) << 5 | (message.codes - 1);
  const int part2 = message.process << 4 | message.version << 2 | message.sequence;
  // Only part 1 values from 0xe0 on name no code set.
  return hsscch_message_of({static_cast<std::uint32_t>(part1), static_cast<std::uint32_t>(part2)},
                           {})
      .value();
}

std::optional<StudyMessage> study_message_of(const HsscchMessage& message,
                                             const StudySetup& setup) {
  const HsscchFields fields = hsscch_fields_of(message, {});
  const int part1 = static_cast<int>(fields.part1);
  const int part2 = static_cast<int>(fields.part2);
  const StudyMessage read{.mcs = (part1 >> 5) + 1,
                          .codes = (part1 & 31) + 1,
                          .process = part2 >> 4,
                          .version = part2 >> 2 & 3,
                          .sequence = part2 & 3};
  if (!setup.allows(read.mcs) || read.codes > setup.config().codes ||
      read.process >= setup.processes() || read.version >= setup.versions()) {
    return std::nullopt;
  }
  return read;
}

StudyCodes::StudyCodes(const LinkConfig& config, const StudySetup& setup) {
  const CodePlan plan(config.cell);
  first_column = plan.first_hs_code;
  const int free_column = first_column + (setup.config().codes + 1) / 2;
  hsscch = {plan.hsscch[0], plan.hsscch[1], ChannelCode{128, 128 / kGridCodes * free_column}};
  const int overlapping = (kSlotsPerSubframe - 1) / shortest_tti_slots(setup) + 1;
  hsscch_power = config.cell.power.hsscch / static_cast<float>(overlapping);
}

Slot measured_slot(Subframe subframe, int lead_samples) {
  const ChipTime field_start = subframe.first_chip() + kUplinkOffsetChips +
                               (kHsdpcchOffsetSymbols + hsdpcch::kAckBits) * kSymbolChips;
  const ChipTime heard = field_start - lead_samples / kSamplesPerChip - kReceiveMarginChips;
  return Slot::containing(heard - kEstimateLookaheadChips) - 1;
}

bool needs_joint_answers(const StudySetup& setup) {
  return shortest_tti_slots(setup) < kSlotsPerSubframe;
}

BlockCode joint_answer_code() {
  constexpr std::array<std::uint16_t, hsdpcch::kAckBits> kRows = {1, 2, 4, 7, 1, 2, 4, 7, 1, 2};
  return {kRows, kSlotsPerSubframe};
}

}  // namespace utralab
