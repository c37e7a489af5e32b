// Decodes the HS-DSCH of UEs whose configuration is unknown.
//
// Each UE starts with every hypothesis, and each block that passes its CRC rules out those that
// would have coded it otherwise. The decoded bits serve only for that, and never leave this class.
#pragma once

#include <map>
#include <memory>
#include <vector>

#include "common/phy/transport/hsdsch_decoder.h"
#include "common/phy/transport/hsdsch_encoder.h"
#include "tools/scan/decode/ue_hypothesis.h"
#include "ue/downlink/hspdsch_demodulator.h"

namespace utralab {

class HsdschTrials {
 public:
  /// The slot before an HS-PDSCH subframe, and its three.
  using Slots = std::vector<EqualisedSlot>;

  /// `dpch` is the code whose pilots show closed-loop weights.
  explicit HsdschTrials(ChannelCode dpch);

  /// In order of time. With no slots, the HS-PDSCH was not recorded.
  void add(const HsTransmission& transmission, bool sttd_hsscch,
           std::shared_ptr<const Slots> slots);
  /// Decodes what was added since the last call.
  std::vector<HsTransmission> decode();

 private:
  struct Entry {
    HsTransmission report;
    std::shared_ptr<const Slots> slots;
    std::vector<int> earlier{};  ///< Entries that sent the same block, oldest first.
  };
  /// What a hypothesis makes of one entry.
  struct Reading {
    TransmitMode mode;
    HsscchMessage message;
    int block_bits;
    int soft_buffer_bits;

    HsdschFormat format() const;
    bool operator==(const Reading&) const = default;
  };
  struct Ue {
    bool sttd_hsscch = false;
    std::vector<UeHypothesis> hypotheses{};
    int failures_in_a_row = 0;
    int blocks_since_search = 0;
    int searches_failed = 0;
    Subframe last_heard{};
  };
  struct Demodulated {
    int entry;
    TransmitMode mode;
    HsscchMessage message;
    std::vector<SoftBit> soft;
  };

  std::vector<int> earlier_transmissions(const HsTransmission& transmission) const;
  std::optional<Reading> reading_of(int entry, const UeHypothesis& hypothesis) const;
  std::span<const SoftBit> soft_bits(int entry, const Reading& reading);
  void forget_the_past();
  void decode_entry(int entry, bool may_search);
  /// How many transmissions it took, or 0.
  int try_hypothesis(int entry, const UeHypothesis& hypothesis, const Reading& reading);
  void narrow_down(int entry, const Reading& passed, std::vector<UeHypothesis>& hypotheses);

  ChannelCode dpch_;
  std::vector<Entry> entries_;
  int first_undecoded_ = 0;
  std::map<std::uint16_t, Ue> ues_;

  std::vector<Demodulated> demodulated_;  ///< For the entry in hand.
  HspdschSubframe subframe_;
  HspdschDemodulator demodulator_;
  HsdschDecoder decoder_;
  HsdschEncoder encoder_;
  SoftBuffer buffer_;
  std::vector<Bit> block_;
};

}  // namespace utralab
