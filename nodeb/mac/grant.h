// The MAC's decision for one subframe.
#pragma once

#include <optional>

#include "common/phy/transport/hsdsch_format.h"
#include "common/phy/transport/hsscch.h"

namespace utralab {

struct BlockGrant {
  HsdschFormat format;
  int size_index = 0;
  int harq_process = 0;
  int signalled_version = 0;  ///< The format's redundancy version, as its HS-SCCH type numbers it.
  bool new_data_indicator = false;
  bool is_new_block = false;
  int tsn = 0;
};

/// The only block, or the primary one of two. Two share the codes, and the power evenly.
struct Grant : BlockGrant {
  std::optional<BlockGrant> secondary{};
  int precoder = 0;  ///< With MIMO: the primary block's, numbered as the PCI is.
  int hsscch = 0;
  float power_share = 1;  ///< Of PowerPlan::hspdsch.

  int blocks() const { return secondary ? 2 : 1; }
  const BlockGrant& block(int n) const { return n == 1 && secondary ? *secondary : *this; }
  /// Of the blocks that are sent for the first time.
  int new_bits() const {
    const auto bits_of = [](const BlockGrant& b) {
      return b.is_new_block ? b.format.block_bits : 0;
    };
    return bits_of(*this) + (secondary ? bits_of(*secondary) : 0);
  }

  HsscchMessage message() const {
    HsscchMessage message{format.modulation, format.first_code, format.codes,       size_index,
                          harq_process,      signalled_version, new_data_indicator, precoder};
    if (secondary) {
      message.secondary = {secondary->format.modulation, secondary->size_index,
                           secondary->signalled_version};
    }
    return message;
  }
};

}  // namespace utralab
