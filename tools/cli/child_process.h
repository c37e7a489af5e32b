// A program that this one starts, and that cannot outlive it.
#pragma once

#include <sys/types.h>

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace utralab {

class ChildProcess {
 public:
  /// The child inherits the open file `kept_descriptor`. It starts with SIGINT and SIGTERM held
  /// back, and gets SIGTERM if the calling thread dies.
  ChildProcess(const std::filesystem::path& program, std::vector<std::string> arguments,
               int kept_descriptor);
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  ~ChildProcess() { wait(); }

  void interrupt() const;

  /// Gives the child three seconds to exit, and then kills it. Returns its exit status, or minus
  /// the signal that ended it.
  int wait();

 private:
  pid_t pid_ = -1;
  std::optional<int> status_;
};

}  // namespace utralab
