// Ctrl-C and its kin.
#pragma once

#include <pthread.h>

#include <csignal>

namespace utralab {

/// Holds SIGINT and SIGTERM back from this thread, or lets them in. A program that it starts
/// inherits the choice, and so cannot be killed before it is ready to stop cleanly.
inline void hold_stop_signals(bool held) {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  pthread_sigmask(held ? SIG_BLOCK : SIG_UNBLOCK, &signals, nullptr);
}

}  // namespace utralab
