// The UE's MAC-ehs reordering entity (TS 25.321 11.6.4.5), with reassembly after it.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "common/base/air_time.h"
#include "common/phy/mac/mac_ehs.h"

namespace utralab {

/// Both times must exceed that from a block's first transmission to its last.
struct ReorderingConfig {
  int t1_subframes = 32;  ///< How long a missing PDU holds back those after it.
  /// After this long with no PDU, the next one starts afresh at whatever TSN it has. Up to 32, the
  /// TSN cannot have gone so far meanwhile that new PDUs pass for old ones.
  int silence_subframes = 32;
};

struct ReorderingCounts {
  std::int64_t delivered_pdus = 0;
  std::int64_t discarded_pdus = 0;  ///< Duplicates, and those that came too late.
  std::int64_t skipped_pdus = 0;    ///< Given up, by T1 or by the window.
  std::int64_t malformed_pdus = 0;
};

class ReorderingEntity {
 public:
  static constexpr int kWindow = 32;

  explicit ReorderingEntity(const ReorderingConfig& config = {});

  /// Takes a transport block that passed its CRC, and gives `sink` the SDUs that are now in order.
  void receive(std::span<const Bit> block, Subframe now, SduSink& sink);
  /// Runs the timers. Call it in each subframe.
  void tick(Subframe now, SduSink& sink);
  /// Drops what is held, and accepts whatever TSN comes next. The counts stay.
  void reset();

  const ReorderingCounts& counts() const { return counts_; }

 private:
  /// A TSN that does not wrap.
  using Number = std::int64_t;

  struct Timer {
    Number number;  ///< T1_TSN
    Subframe expiry;
  };

  std::vector<Byte>& held(Number number) { return held_[floor_mod(number, kWindow)]; }
  /// Gives up waiting for anything below `number`, and delivers up to the next gap after that.
  void release_below(Number number, SduSink& sink);
  void update_timer(Subframe now);

  ReorderingConfig config_;
  std::array<std::vector<Byte>, kWindow> held_;  ///< Empty where the PDU has not come.
  std::vector<Byte> arrival_;
  MacEhsReassembler reassembler_;
  std::optional<Subframe> last_arrival_;  ///< Empty until the first PDU.
  Number next_expected_ = 0;
  Number upper_edge_ = 0;
  std::optional<Timer> t1_;
  ReorderingCounts counts_;
};

}  // namespace utralab
