#include "tests/system/program.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <thread>

namespace utralab {

Program::Program(std::vector<std::string> words) {
  words.front() = std::filesystem::path(UTRALAB_BINARY_DIR "/bin") / words.front();
  std::vector<char*> argv(words.size() + 1);
  std::ranges::transform(words, argv.begin(), [](std::string& word) { return word.data(); });

  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addchdir_np(&files, folder_.path().c_str());
  posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, "output", O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_addopen(&files, STDERR_FILENO, "errors", O_WRONLY | O_CREAT, 0600);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
  const int error = posix_spawn(&pid_, argv[0], &files, &attributes, argv.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&files);
  if (error != 0) throw std::runtime_error("cannot run " + words.front());
}

Program::~Program() {
  if (exited_) return;
  kill(-pid_, SIGKILL);
  waitpid(pid_, nullptr, 0);
}

std::vector<pid_t> Program::children() const {
  std::vector<pid_t> found;
  for (const auto& process : std::filesystem::directory_iterator("/proc")) {
    const std::string status = file_contents(process.path() / "status");
    if (status.find(fmt::format("\nPPid:\t{}\n", pid_)) != std::string::npos) {
      found.push_back(std::stoi(process.path().filename()));
    }
  }
  return found;
}

std::string Program::text_so_far() const {
  return file_contents(folder_.path() / "output") + file_contents(folder_.path() / "errors");
}

void Program::wait_for_console() const {
  wait_until([this] { return text_so_far().find("Mbit/s") != std::string::npos; });
}

void Program::press_ctrl_c() const { kill(-pid_, SIGINT); }

Outcome Program::wait() {
  int status = 0;
  wait_until([&] { return waitpid(pid_, &status, WNOHANG) == pid_; });
  exited_ = true;
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status),
          file_contents(folder_.path() / "output"), file_contents(folder_.path() / "errors")};
}

Outcome run_with_room_for(std::size_t bytes, const std::vector<std::string>& words) {
  rlimit original{};
  getrlimit(RLIMIT_FSIZE, &original);
  const rlimit small{.rlim_cur = bytes, .rlim_max = original.rlim_max};
  setrlimit(RLIMIT_FSIZE, &small);
  Program program(words);
  setrlimit(RLIMIT_FSIZE, &original);
  return program.wait();
}

void wait_until(const std::function<bool()>& condition) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(2);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) throw std::runtime_error("waited in vain");
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
}

std::string unique_air() {
  return fmt::format("test-{}-{}", getpid(),
                     std::chrono::steady_clock::now().time_since_epoch().count());
}

bool air_exists(const std::string& name) {
  const std::filesystem::directory_iterator files("/dev/shm");
  return std::any_of(begin(files), end(files), [&](const auto& file) {
    return file.path().string().find(name) != std::string::npos;
  });
}

}  // namespace utralab
