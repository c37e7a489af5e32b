#include "common/phy/study/study_setup.h"

#include <algorithm>
#include <cmath>

#include "common/base/error.h"
#include "common/phy/physical/link_timing.h"
#include "common/phy/transport/hsdsch_layout.h"

namespace utralab {
namespace {

constexpr int kStudySlotSymbols = 2 * kStudyHalfSlotSymbols;

/// What a code carries in a variable TTI, on each stream: two slots of MCS 7, or 18 of MCS 1.
constexpr int kVariableTtiBits = 720;

/// The Es/N0 for 10 % errors in white noise, were the block one very long code block.
struct RatePoint {
  Modulation modulation;
  double code_rate;
  float es_n0_db;
};
constexpr std::array<RatePoint, 9> kRatePoints = {{
    {Modulation::qpsk, 1.0 / 4, -2.9F},
    {Modulation::qpsk, 1.0 / 2, 0.95F},
    {Modulation::qpsk, 3.0 / 4, 4.15F},
    {Modulation::psk8, 3.0 / 4, 8.4F},
    {Modulation::qam16, 1.0 / 2, 6.25F},
    {Modulation::qam16, 3.0 / 4, 10.3F},
    {Modulation::qam64, 3.0 / 4, 15.75F},
    {Modulation::psk8, 2.0 / 3, 6.8F},
    {Modulation::qam64, 2.0 / 3, 14.0F},
}};

float mcs_threshold_db(const Mcs& mcs, int block_bits) {
  constexpr float kShortCodeBlockDb = 7.4F;  // Over the square root of its length.
  constexpr float kTwiceTheCodeBlocksDb = 0.08F;
  constexpr double kDbPerBit = 3;  // For the CRC and the tails, and a rate between the points.
  const auto distance = [&](const RatePoint& point) {
    return point.modulation == mcs.modulation ? std::abs(point.code_rate - mcs.code_rate) : 1;
  };
  const RatePoint nearest = std::ranges::min(kRatePoints, {}, distance);
  const CodeBlocks blocks(block_bits);
  const double further_bits = mcs.bits_per_symbol() * blocks.stream_bits() / block_bits -
                              nearest.code_rate * bits_per_symbol(mcs.modulation);
  return nearest.es_n0_db + static_cast<float>(kDbPerBit * further_bits) +
         kShortCodeBlockDb / std::sqrt(static_cast<float>(blocks.bits)) +
         kTwiceTheCodeBlocksDb * std::log2(static_cast<float>(blocks.count));
}

Redundancy redundancy_of(HarqScheme harq) {
  if (harq == HarqScheme::partial_ir) return Redundancy::partial;
  return harq == HarqScheme::full_ir ? Redundancy::full : Redundancy::chase;
}

}  // namespace

Mcs study_mcs(int number) {
  const RatePoint& point = kRatePoints.at(number - 1);
  return {point.modulation, point.code_rate};
}

Mcs punctured_mcs(int number) {
  const double bits = 2 * study_mcs(number).bits_per_symbol();
  for (const Modulation modulation :
       {Modulation::qpsk, Modulation::psk8, Modulation::qam16, Modulation::qam64}) {
    if (const double rate = bits / bits_per_symbol(modulation); rate <= 0.75) {
      return {modulation, rate};
    }
  }
  return {};
}

StudySetup::StudySetup(const StudyConfig& config, int lead_samples)
    : config_(config), redundancy_(redundancy_of(config.harq)) {
  for (int number = 1; number <= kStudyMcsCount; ++number) {
    Mcs& mcs = table_[number] = config.punctured ? punctured_mcs(number) : study_mcs(number);
    if (!allows(number)) continue;
    if (config.fixed_mcs != 0 && config.code_rate > 0) mcs.code_rate = config.code_rate;
    slots_[number] = config.tti_slots;
    if (config.tti_slots == 0) {
      const auto slot_bits =
          static_cast<int>(std::lround(kStudySlotSymbols * mcs.bits_per_symbol()));
      slots_[number] = (kVariableTtiBits + slot_bits - 1) / slot_bits;
    }
    thresholds_db_[number] = mcs_threshold_db(mcs, block_bits(number, config.codes));
    fastest_first_.push_back(number);
  }
  if (fastest_first_.empty()) throw InputError("the settings leave the HS-DSCH no MCS");
  std::ranges::stable_sort(fastest_first_, std::ranges::greater(), [this](int mcs) {
    return static_cast<double>(block_bits(mcs, 1)) / slots_[mcs];
  });
  // The Node B's rake gives an ACK field's last bit once the next slot's pilots have come.
  constexpr int kAnswerChips =
      kUplinkOffsetChips + kReceiveMarginChips + kBlockChips +
      (kHsdpcchOffsetSymbols + hsdpcch::kAckBits + dpcch::kPilots) * kSymbolChips;
  // From the last slot of a TTI, at worst, to the first TTI that can know the answer.
  const int answer_slots =
      head_start_slots() +
      (kAnswerChips + lead_samples / kSamplesPerChip + kSlotChips - 1) / kSlotChips;
  // A TTI that ends with its subframe has its answer two slots sooner.
  const int wait_slots = config.tti_slots % kSlotsPerSubframe == 0 && config.tti_slots > 0
                             ? answer_slots - (kSlotsPerSubframe - 1)
                             : answer_slots;
  const int shortest = shortest_slots();
  const int round_trip_slots = shortest - 1 + wait_slots;
  processes_ = config.harq_processes > 0 ? config.harq_processes
                                         : (round_trip_slots + shortest - 1) / shortest;
}

bool StudySetup::allows(int mcs) const {
  if (mcs < 1 || mcs > kStudyMcsCount || table_[mcs].code_rate == 0) return false;
  return config_.fixed_mcs != 0 ? mcs == config_.fixed_mcs : (config_.mcs_mask >> mcs & 1) != 0;
}

int StudySetup::block_bits(int mcs, int codes) const {
  if (config_.tti_slots == 0) return codes * config_.streams * kVariableTtiBits;
  const int symbols = codes * config_.streams * slots_[mcs] * kStudySlotSymbols;
  return static_cast<int>(std::lround(symbols * table_[mcs].bits_per_symbol()));
}

HsdschFormat StudySetup::format(int mcs, int codes, int version) const {
  return {.modulation = table_[mcs].modulation,
          .first_code = 0,
          .codes = codes,
          .block_bits = block_bits(mcs, codes),
          .redundancy_version = version,
          .redundancy = redundancy_,
          .spreading_factor = kStudySpreadingFactor,
          .slots = slots_[mcs],
          .streams = config_.streams,
          .separate_mapping = config_.separate_mapping};
}

HsdschCapacity StudySetup::capacity() const {
  HsdschCapacity most{0, 0};
  for (const int mcs : fastest_first_) {
    const HsdschFormat largest = format(mcs, config_.codes, 0);
    most = {std::max(most.block_bits, largest.block_bits),
            std::max(most.channel_bits, largest.channel_bits())};
  }
  return most;
}

int StudySetup::longest_slots() const { return std::ranges::max(slots_); }

int StudySetup::best_mcs(float quality_db) const {
  for (const int mcs : fastest_first_) {
    if (quality_db >= thresholds_db_[mcs]) return mcs;
  }
  return fastest_first_.back();
}

bool StudySetup::can_start_in(Slot tti) const {
  return config_.tti_slots == 0 || floor_mod(tti.index, config_.tti_slots) == 0;
}

int StudySetup::process_of(Slot tti) const {
  return floor_mod(floor_div(tti.index, config_.tti_slots), processes_);
}

}  // namespace utralab
