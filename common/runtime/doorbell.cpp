#include "common/runtime/doorbell.h"

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

namespace utralab {

// std::atomic::wait would spin and yield first, which starves the lower priorities of SCHED_FIFO.
void Doorbell::sleep() { syscall(SYS_futex, &asleep_, FUTEX_WAIT_PRIVATE, 1, nullptr); }

void Doorbell::wake() { syscall(SYS_futex, &asleep_, FUTEX_WAKE_PRIVATE, 1); }

}  // namespace utralab
