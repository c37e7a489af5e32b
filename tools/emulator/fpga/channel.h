// One stream endpoint, and the chains between it and its antenna.
#pragma once

#include "tools/emulator/fpga/receive_chain.h"
#include "tools/emulator/fpga/transmit_chain.h"

namespace utralab::emulator {

struct Channel {
  Channel(const Board& board, Antennas& antennas, int index)
      : tx(board, antennas, index), rx(board, antennas, index) {}

  RateConverter& converter(Side side) { return side == Side::tx ? tx.duc() : rx.ddc(); }
  bool is_connected(Side side) const {
    return side == Side::tx ? tx.is_connected() : rx.output().is_connected();
  }

  TransmitChain tx;
  ReceiveChain rx;
};

}  // namespace utralab::emulator
