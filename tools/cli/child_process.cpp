#include "tools/cli/child_process.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <system_error>
#include <thread>

#include "common/runtime/stop_signals.h"

namespace utralab {
namespace {

constexpr int kExitNotRun = 127;
constexpr std::chrono::seconds kTimeToExit{3};

/// For the child, between fork and exec, where only async-signal-safe calls are allowed.
[[noreturn]] void become(char* const* argv, int kept_descriptor, pid_t parent) {
  prctl(PR_SET_PDEATHSIG, SIGTERM);
  if (getppid() == parent && fcntl(kept_descriptor, F_SETFD, 0) == 0) execv(argv[0], argv);
  _exit(kExitNotRun);
}

}  // namespace

ChildProcess::ChildProcess(const std::filesystem::path& program, std::vector<std::string> arguments,
                           int kept_descriptor) {
  const auto failure = [&] {
    return std::system_error(errno, std::generic_category(), "cannot run " + program.string());
  };
  if (access(program.c_str(), X_OK) != 0) throw failure();
  arguments.insert(arguments.begin(), program);
  std::vector<char*> argv;
  argv.reserve(arguments.size() + 1);
  for (std::string& argument : arguments) argv.push_back(argument.data());
  argv.push_back(nullptr);

  const pid_t parent = getpid();
  std::signal(SIGCHLD, SIG_DFL);  // If it were ignored, there would be no status to wait for.
  hold_stop_signals(true);
  pid_ = fork();
  if (pid_ == 0) become(argv.data(), kept_descriptor, parent);
  hold_stop_signals(false);
  if (pid_ < 0) throw failure();
}

void ChildProcess::interrupt() const {
  if (!status_) kill(pid_, SIGTERM);
}

int ChildProcess::wait() {
  if (status_) return *status_;
  const auto deadline = std::chrono::steady_clock::now() + kTimeToExit;
  int status = 0;
  while (waitpid(pid_, &status, WNOHANG) == 0) {
    if (std::chrono::steady_clock::now() > deadline) kill(pid_, SIGKILL);
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  return status_.emplace(WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status));
}

}  // namespace utralab
