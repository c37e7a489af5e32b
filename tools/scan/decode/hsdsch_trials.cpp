#include "tools/scan/decode/hsdsch_trials.h"

#include <algorithm>
#include <utility>

#include "common/phy/transport/hsdsch_layout.h"
#include "tools/scan/decode/beam_estimate.h"

namespace utralab {
namespace {

// A Node B has given a block up by then.
constexpr int kLongestHarqSubframes = 40;
constexpr std::size_t kMostEarlierTransmissions = 5;

// Trying every hypothesis costs as much as hundreds of blocks. So each search that fails doubles
// the number of blocks until the next, up to this power of two.
constexpr int kMostSearchBackOff = 6;
// After so many failures, the H-RNTI may belong to another UE.
constexpr int kFailuresToForget = 64;

}  // namespace

HsdschFormat HsdschTrials::Reading::format() const {
  return {message.modulation, message.first_code, message.codes, block_bits,
          message.redundancy_version};
}

HsdschTrials::HsdschTrials(ChannelCode dpch) : dpch_(dpch), block_(kMaxBlockBits) {}

void HsdschTrials::add(const HsTransmission& transmission, bool sttd_hsscch,
                       std::shared_ptr<const Slots> slots) {
  Entry entry{transmission, std::move(slots)};
  const std::optional<HsscchMessage> message = UeHypothesis{}.message_of(transmission);
  if (!message) return;  // An HS-SCCH order, which announces no block.
  entry.report.message = *message;
  entry.earlier = earlier_transmissions(entry.report);
  entries_.push_back(std::move(entry));

  Ue& ue = ues_[transmission.h_rnti];
  if (ue.hypotheses.empty() || (sttd_hsscch && !ue.sttd_hsscch)) {
    ue = {sttd_hsscch, all_ue_hypotheses(sttd_hsscch)};
  }
  ue.last_heard = transmission.subframe;
}

std::vector<int> HsdschTrials::earlier_transmissions(const HsTransmission& transmission) const {
  for (int index = static_cast<int>(entries_.size()) - 1; index >= 0; --index) {
    const HsTransmission& last = entries_[index].report;
    if (transmission.subframe - last.subframe > kLongestHarqSubframes) break;
    if (last.h_rnti != transmission.h_rnti ||
        last.message.harq_process != transmission.message.harq_process) {
      continue;
    }
    if (last.message.new_data != transmission.message.new_data) break;
    std::vector<int> earlier = entries_[index].earlier;
    earlier.push_back(index);
    if (earlier.size() > kMostEarlierTransmissions) earlier.erase(earlier.begin());
    return earlier;
  }
  return {};
}

std::vector<HsTransmission> HsdschTrials::decode() {
  const auto count = static_cast<int>(entries_.size());
  std::vector<std::pair<int, std::size_t>> failed;  // With the number of hypotheses at the time.
  for (int index = first_undecoded_; index < count; ++index) {
    decode_entry(index, true);
    const HsTransmission& report = entries_[index].report;
    if (report.verdict == BlockVerdict::crc_ok) continue;
    failed.emplace_back(index, ues_[report.h_rnti].hypotheses.size());
  }
  for (const auto& [index, hypotheses] : failed) {
    if (ues_[entries_[index].report.h_rnti].hypotheses.size() < hypotheses)
      decode_entry(index, false);
  }

  std::vector<HsTransmission> reports;
  for (int index = first_undecoded_; index < count; ++index)
    reports.push_back(entries_[index].report);
  forget_the_past();
  first_undecoded_ = static_cast<int>(entries_.size());
  return reports;
}

void HsdschTrials::forget_the_past() {
  if (entries_.empty()) return;
  const Subframe now = entries_.back().report.subframe;
  std::erase_if(ues_,
                [&](const auto& ue) { return now - ue.second.last_heard > kUeMemorySubframes; });

  // Keep the entries that a retransmission may still need.
  const auto kept = std::ranges::find_if(entries_, [&](const Entry& entry) {
    return now - entry.report.subframe <= kLongestHarqSubframes;
  });
  const auto dropped = static_cast<int>(kept - entries_.begin());
  entries_.erase(entries_.begin(), kept);
  for (Entry& entry : entries_) {
    std::erase_if(entry.earlier, [&](int index) { return index < dropped; });
    for (int& index : entry.earlier) index -= dropped;
  }
}

void HsdschTrials::decode_entry(int entry, bool may_search) {
  HsTransmission& report = entries_[entry].report;
  Ue& ue = ues_[report.h_rnti];
  const auto describe = [&](const Reading& reading) {
    report.message = reading.message;
    report.block_bits = reading.block_bits;
  };
  if (const auto likeliest = reading_of(entry, ue.hypotheses.front())) describe(*likeliest);
  if (entries_[entry].slots == nullptr) return;
  report.verdict = BlockVerdict::crc_fail;

  const bool search = may_search && ++ue.blocks_since_search >=
                                        1 << std::min(ue.searches_failed, kMostSearchBackOff);
  demodulated_.clear();
  std::vector<Reading> tried;
  for (const UeHypothesis& hypothesis : ue.hypotheses) {
    const std::optional<Reading> reading = reading_of(entry, hypothesis);
    if (!reading || std::ranges::find(tried, *reading) != tried.end()) continue;
    if (!search && !tried.empty()) break;
    tried.push_back(*reading);
    report.transmissions_combined = try_hypothesis(entry, hypothesis, *reading);
    if (report.transmissions_combined == 0) continue;

    report.verdict = BlockVerdict::crc_ok;
    report.crc = decoder_.crc();
    narrow_down(entry, *reading, ue.hypotheses);
    const Reading found = reading_of(entry, ue.hypotheses.front()).value_or(*reading);
    describe(found);
    report.mode = found.mode;
    if (found.soft_buffer_bits < kUnlimitedSoftBufferBits)
      report.soft_buffer_bits = found.soft_buffer_bits;
    ue.failures_in_a_row = ue.searches_failed = 0;
    return;
  }
  if (search && tried.size() > 1) {
    ue.blocks_since_search = 0;
    ++ue.searches_failed;
  }
  if (may_search && ++ue.failures_in_a_row == kFailuresToForget) {
    ue.hypotheses = all_ue_hypotheses(ue.sttd_hsscch);
  }
}

std::optional<HsdschTrials::Reading> HsdschTrials::reading_of(
    int entry, const UeHypothesis& hypothesis) const {
  const std::optional<HsscchMessage> message = hypothesis.message_of(entries_[entry].report);
  if (!message) return std::nullopt;
  std::optional<int> bits =
      block_bits_of(hypothesis.table, message->modulation, message->codes, message->size_index);
  if (!bits && !entries_[entry].earlier.empty()) {
    // A retransmission need not repeat its size.
    const std::optional<Reading> before = reading_of(entries_[entry].earlier.back(), hypothesis);
    if (before) bits = before->block_bits;
  }
  if (!bits) return std::nullopt;
  Reading reading{hypothesis.mode, *message, *bits, hypothesis.soft_buffer_bits};
  if (!is_codable(reading.format(), reading.soft_buffer_bits)) return std::nullopt;
  if (reading.soft_buffer_bits >= 3 * CodeBlocks(*bits).stream_bits()) {
    reading.soft_buffer_bits = kUnlimitedSoftBufferBits;
  }
  return reading;
}

std::span<const SoftBit> HsdschTrials::soft_bits(int entry, const Reading& reading) {
  for (const Demodulated& known : demodulated_) {
    if (known.entry == entry && known.mode == reading.mode && known.message == reading.message) {
      return known.soft;
    }
  }
  const Slots& slots = *entries_[entry].slots;
  for (int n = 1; n <= kSlotsPerSubframe; ++n) {
    Precoding precoding = reading.mode == TransmitMode::sttd ? kSttd : Precoding{};
    if (reading.mode == TransmitMode::closed_loop) {
      precoding = estimate_beam(slots[n - 1], slots[n], dpch_, reading.message);
    }
    subframe_.take(slots[n], precoding);
  }
  const std::span<const SoftBit> soft = demodulator_.soft_bits(subframe_, reading.format());
  demodulated_.push_back({entry, reading.mode, reading.message, {soft.begin(), soft.end()}});
  return demodulated_.back().soft;
}

int HsdschTrials::try_hypothesis(int entry, const UeHypothesis& hypothesis,
                                 const Reading& reading) {
  buffer_.clear();
  int combined = 0;
  const auto passes_with = [&](int index, const Reading& its) {
    ++combined;
    return decoder_.decode(its.format(), its.soft_buffer_bits, soft_bits(index, its), buffer_,
                           block_);
  };
  if (passes_with(entry, reading)) return combined;
  const std::vector<int>& earlier = entries_[entry].earlier;
  for (std::size_t n = earlier.size(); n-- > 0;) {
    const int index = earlier[n];
    const std::optional<Reading> before = reading_of(index, hypothesis);
    if (!before || before->block_bits != reading.block_bits) break;
    if (entries_[index].slots != nullptr && passes_with(index, *before)) return combined;
  }
  return 0;
}

void HsdschTrials::narrow_down(int entry, const Reading& passed,
                               std::vector<UeHypothesis>& hypotheses) {
  // Strong systematic bits pass the CRC with any parity, so the CRC does not prove the soft
  // buffer's size. Coding the block again does.
  const std::span<const SoftBit> soft = soft_bits(entry, passed);
  std::vector<Bit> coded(soft.size());
  std::map<int, std::int64_t> matches;  // By size.
  const auto match_of = [&](const UeHypothesis& hypothesis) -> std::optional<std::int64_t> {
    std::optional<Reading> reading = reading_of(entry, hypothesis);
    if (!reading) return std::nullopt;
    const int size = std::exchange(reading->soft_buffer_bits, passed.soft_buffer_bits);
    if (*reading != passed) return std::nullopt;
    const auto [match, is_new] = matches.try_emplace(size, 0);
    if (is_new) {
      encoder_.encode(passed.format(), size, block_, coded);
      for (std::size_t i = 0; i < soft.size(); ++i)
        match->second += coded[i] != 0 ? -soft[i] : soft[i];
    }
    return match->second;
  };
  std::optional<std::int64_t> best;
  for (const UeHypothesis& hypothesis : hypotheses) best = std::max(best, match_of(hypothesis));
  std::erase_if(hypotheses,
                [&](const UeHypothesis& hypothesis) { return match_of(hypothesis) != best; });
}

}  // namespace utralab
