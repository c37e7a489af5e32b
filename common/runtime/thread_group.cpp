#include "common/runtime/thread_group.h"

#include <pthread.h>
#include <sched.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

#include "common/runtime/stop_signals.h"

#if defined(__SSE2__)
#include <pmmintrin.h>
#endif

namespace utralab {
namespace {

/// A filter that decays on silence reaches denormals, which cost a hundred cycles each.
void flush_denormals() {
#if defined(__SSE2__)
  _mm_setcsr(_mm_getcsr() | _MM_FLUSH_ZERO_ON | _MM_DENORMALS_ZERO_ON);
#elif defined(__aarch64__)
  constexpr unsigned kFlushToZero = 1U << 24;
  __builtin_aarch64_set_fpcr(__builtin_aarch64_get_fpcr() | kFlushToZero);
#endif
}

}  // namespace

void ThreadGroup::spawn(const char* name, int priority, std::function<void()> body,
                        std::optional<int> cpu) {
  RealtimeThread* entry = priority > 0 ? &realtime_threads_.at(realtime_count_++) : nullptr;
  if (entry != nullptr) entry->priority = priority;
  std::jthread& thread = threads_.emplace_back([this, entry, task = std::move(body)] {
    if (entry != nullptr) entry->id = gettid();
    run(task);
    if (entry != nullptr) entry->id = 0;
  });
  pthread_setname_np(thread.native_handle(), name);
  if (cpu) {
    cpu_set_t only{};
    CPU_SET(*cpu, &only);
    pthread_setaffinity_np(thread.native_handle(), sizeof only, &only);
  }
  const sched_param parameters{.sched_priority = priority};
  if (priority > 0 &&
      pthread_setschedparam(thread.native_handle(), SCHED_FIFO, &parameters) == EPERM) {
    priority_refused_ = true;
  }
}

void ThreadGroup::set_realtime(bool realtime) {
  for (const RealtimeThread& thread : realtime_threads_) {
    const int id = thread.id;
    if (id == 0) continue;
    const sched_param parameters{.sched_priority = realtime ? thread.priority : 0};
    sched_setscheduler(id, realtime ? SCHED_FIFO : SCHED_OTHER, &parameters);
  }
}

void ThreadGroup::run(const std::function<void()>& body) {
  hold_stop_signals(true);
  flush_denormals();
  try {
    body();
  } catch (...) {
    if (failure_claimed_.exchange(true)) return;
    failure_ = std::current_exception();
    failure_stored_ = true;
  }
}

void ThreadGroup::rethrow_failure() const {
  if (failure_stored_) std::rethrow_exception(failure_);
}

int usable_cpus() {
  cpu_set_t cpus;
  // It fails only on a host with more CPUs than the set can hold.
  return sched_getaffinity(0, sizeof cpus, &cpus) == 0 ? CPU_COUNT(&cpus) : CPU_SETSIZE;
}

bool is_usable_cpu(int cpu) {
  cpu_set_t cpus;
  return sched_getaffinity(0, sizeof cpus, &cpus) != 0 || CPU_ISSET(cpu, &cpus);
}

// Without MCL_ONFAULT, all of libuhd and of every stack would become resident.
bool lock_memory() { return mlockall(MCL_CURRENT | MCL_ONFAULT) == 0; }

}  // namespace utralab
