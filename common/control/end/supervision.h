// What an end tells the demo that started it.
//
// The demo passes one end of a SOCK_SEQPACKET pair with kSupervisorFlag. The end then prints
// nothing, and stays on the air after its run until the socket closes. So neither end leaves
// while the other is still measuring.
#pragma once

#include <type_traits>

#include "common/control/end/end_report.h"

namespace utralab {

inline constexpr const char* kSupervisorFlag = "--supervisor-fd";

/// Both sides come from one build, so it travels as its bytes.
struct EndMessage {
  enum class Kind {
    radio_open,
    realtime_refused,
    overloaded,
    progress,  ///< Only `report.run` is filled in.
    report,
  };
  Kind kind = Kind::radio_open;
  EndReport report{};
  int dashboard_port = 0;  ///< With radio_open, if the end serves one.
};
static_assert(std::is_trivially_copyable_v<EndMessage>);

}  // namespace utralab
