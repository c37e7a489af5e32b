// An SDU sink that keeps what it is given.
#pragma once

#include <vector>

#include "common/phy/mac/mac_ehs.h"

namespace utralab {

struct RecordingSink final : SduSink {
  void deliver(const MacEhsSdu& sdu) override {
    sdus.emplace_back(sdu.bytes.begin(), sdu.bytes.end());
  }

  std::vector<std::vector<Byte>> sdus;
};

}  // namespace utralab
