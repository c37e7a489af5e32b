// Adaptive modulation and coding: from the UE's reports to the largest formats that the channel
// carries.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "common/feedback/pci_cqi.h"
#include "common/phy/mac/payload_source.h"
#include "common/phy/transport/format_ladder.h"

namespace utralab {

/// Streams are numbered as in the UE's report: 0 has the PCI's primary beam.
class LinkAdaptation {
 public:
  /// `codes` is the most that the cell can give.
  LinkAdaptation(const HsdschSetup& setup, int codes, float target_bler);

  void reset();
  void take_report(const CqiReport& report);
  void take_cqi(int cqi) { take_report({cqi}); }
  const CqiMap& cqi_map() const { return tables_->cqi_map; }
  /// The outer loop: its steps balance at the target error rate of first transmissions. Blocks that
  /// were one of two have a loop of their own. They share it, since the second to be decoded fails
  /// with the first, whatever its own margin.
  void take_first_transmission(bool acknowledged, int blocks = 1);

  /// The latest CQI for one block with the outer loop's offset, as in HsdschSetup::cqi_of().
  float sinr_db() const { return sinr_alone_db_.value_or(0) + offsets_db_[0]; }
  /// On up to `codes` codes, with this share of the HS-PDSCH's power. Of those that take all the
  /// waiting bits it is the safest. Empty while the UE reports that it is out of range.
  std::optional<HsdschFormat> format(int codes = kMaxHspdschCodes, float power_share = 1,
                                     int waiting_bits = kFullBuffer) const;

  /// The PCI that goes with the formats for one block, or for two.
  int precoder(int blocks) const { return precoders_[blocks - 1]; }
  /// For each stream, on the same number of codes. Empty unless the UE asks for two blocks.
  std::optional<std::array<HsdschFormat, 2>> formats_of_two(int codes, float power_share) const;
  /// For one stream of two, on exactly so many codes.
  std::optional<HsdschFormat> format_on_stream(int stream, int codes, float power_share) const;
  /// Whether one stream of two should get a retransmission through.
  bool can_repeat_on_stream(int stream, const HsdschFormat& format, float power_share) const;
  int weaker_stream() const;

 private:
  struct Tables {
    Tables(const HsdschSetup& setup, int codes);

    CqiMap cqi_map;
    std::vector<FormatLadder> ladders;        ///< One for each limit on the codes, from 1.
    std::vector<FormatLadder> exact_ladders;  ///< With MIMO: one for each number of codes.
  };

  /// Minus infinity unless the UE asks for two blocks.
  float stream_sinr_db(int stream, float power_share) const;

  HsdschSetup setup_;
  std::shared_ptr<const Tables> tables_;  ///< Copies share them, so a network can have thousands.
  float step_up_db_;

  std::optional<float> sinr_alone_db_;
  bool has_type_b_report_ = false;
  std::optional<std::array<float, 2>> sinrs_together_db_;
  std::array<int, 2> precoders_{};     ///< For one block, and for two.
  std::array<float, 2> offsets_db_{};  ///< Likewise.
};

}  // namespace utralab
