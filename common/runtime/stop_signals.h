// Ctrl-C and its kin.
#pragma once

#include <pthread.h>

#include <csignal>

namespace utralab {

inline sigset_t stop_signal_set() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  return signals;
}

/// Holds SIGINT and SIGTERM back from this thread, or lets them in. A program that it starts
/// inherits the choice, and so cannot be killed before it is ready to stop cleanly.
inline void hold_stop_signals(bool held) {
  const sigset_t signals = stop_signal_set();
  pthread_sigmask(held ? SIG_BLOCK : SIG_UNBLOCK, &signals, nullptr);
}

/// Whether one has come while they were held. It is then gone.
inline bool take_stop_signal() {
  const sigset_t signals = stop_signal_set();
  const timespec at_once{};
  return sigtimedwait(&signals, nullptr, &at_once) > 0;
}

}  // namespace utralab
