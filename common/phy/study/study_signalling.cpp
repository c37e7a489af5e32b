#include "common/phy/study/study_signalling.h"

#include "common/phy/physical/code_plan.h"
#include "common/phy/physical/link_timing.h"

namespace utralab {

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
  const int overlapping = (kSlotsPerSubframe - 1) / setup.shortest_slots() + 1;
  hsscch_power = config.cell.power.hsscch / static_cast<float>(overlapping);
}

Slot command_slot_of_report(Subframe subframe) {
  constexpr int kCqiFieldChips = (kHsdpcchOffsetSymbols + hsdpcch::kAckBits) * kSymbolChips;
  return Slot::containing(subframe.first_chip() + kCqiFieldChips) - 1;
}

int report_age_slots(const StudySetup& setup, int lead_samples) {
  // A slot and a half to equalise, two for the CQI field, one for the rake, one that a report waits
  // for a TTI, and the HS-SCCH's two.
  constexpr int kPathChips = 15 * kSlotChips / 2;
  const int tti_chips = (setup.shortest_slots() + setup.longest_slots()) * kSlotChips / 2;
  const int chips = kPathChips + 2 * lead_samples / kSamplesPerChip + tti_chips / 2;
  return chips / kSlotChips + setup.head_start_slots() + setup.config().report_delay_slots;
}

bool needs_joint_answers(const StudySetup& setup) {
  return setup.shortest_slots() < kSlotsPerSubframe;
}

BlockCode joint_answer_code() {
  constexpr std::array<std::uint16_t, hsdpcch::kAckBits> kRows = {1, 2, 4, 7, 1, 2, 4, 7, 1, 2};
  return {kRows, kSlotsPerSubframe};
}

}  // namespace utralab
