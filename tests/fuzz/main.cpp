// Makes the target that UTRALAB_FUZZ_TARGET names a libFuzzer program. Given --unpack, it only
// writes its seeds into ./seeds, and its words to ./words.
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>

#include "tests/fuzz/fuzz_target.h"

// The linker's marks around the coverage counters.
extern char first_counter[] asm("__start___sancov_cntrs");
extern char end_of_counters[] asm("__stop___sancov_cntrs");

namespace utralab {
namespace {

const FuzzTarget& chosen_target() {
  static const FuzzTarget target = UTRALAB_FUZZ_TARGET();
  return target;
}

void write_bytes(const std::string& path, const std::string& bytes) {
  std::FILE* file = std::fopen(path.c_str(), "wb");
  if (file == nullptr || std::fwrite(bytes.data(), 1, bytes.size(), file) != bytes.size() ||
      std::fclose(file) != 0) {
    throw std::runtime_error("cannot write " + path);
  }
}

void unpack(const FuzzTarget& target) {
  for (int number = 0; const std::string& seed : target.seeds) {
    write_bytes("seeds/" + std::to_string(number++), seed);
  }
  constexpr std::string_view kDigits = "0123456789abcdef";
  std::string lines;
  for (const std::string& word : target.words) {
    lines += '"';
    for (const unsigned char byte : word)
      lines += {'\\', 'x', kDigits[byte / 16], kDigits[byte % 16]};
    lines += "\"\n";
  }
  write_bytes("words", lines);
}

/// The copy's coverage becomes this process's own, and so does its failure.
void run_in_a_copy(const FuzzTarget& target, FuzzInput input) {
  const std::ptrdiff_t counters = end_of_counters - first_counter;
  static void* const shared =
      mmap(nullptr, counters, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  const pid_t copy = shared == MAP_FAILED ? -1 : fork();
  if (copy < 0) throw std::runtime_error("cannot copy the process");
  if (copy == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);  // A time-out ends only the original.
    std::fill_n(first_counter, counters, 0);
    target.run(input);
    std::copy_n(first_counter, counters, static_cast<char*>(shared));
    _exit(0);
  }
  int status = 0;
  while (waitpid(copy, &status, 0) < 0 && errno == EINTR) continue;
  if (status != 0) std::abort();
  std::copy_n(static_cast<char*>(shared), counters, first_counter);
}

}  // namespace
}  // namespace utralab

extern "C" int LLVMFuzzerInitialize(int* count, char*** arguments) {
  const utralab::FuzzTarget& target = utralab::chosen_target();
  if (*count != 2 || std::string_view((*arguments)[1]) != "--unpack") return 0;
  utralab::unpack(target);
  std::exit(0);
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  const utralab::FuzzTarget& target = utralab::chosen_target();
  const utralab::FuzzInput input({reinterpret_cast<const char*>(bytes), size});
  if (target.prepare == nullptr) {
    target.run(input);
  } else {
    target.prepare(input);
    utralab::run_in_a_copy(target, input);
  }
  return 0;
}
