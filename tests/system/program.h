// Runs one of the built programs as a user would.
#pragma once

#include <sys/types.h>

#include <functional>
#include <string>
#include <vector>

#include "tests/support/scratch_folder.h"

namespace utralab {

struct Outcome {
  int status = 0;  ///< The exit status, or minus the signal that ended the program.
  std::string output;
  std::string errors;
};

/// The program leads a process group of its own, as it would under a shell.
class Program {
 public:
  /// `words` begin with the name of a program in bin/, or with an absolute path.
  explicit Program(std::vector<std::string> words);
  ~Program();

  pid_t pid() const { return pid_; }
  std::vector<pid_t> children() const;
  /// Standard output, and then standard error.
  std::string text_so_far() const;
  /// Waits until a console line has appeared on either stream.
  void wait_for_console() const;
  void press_ctrl_c() const;
  Outcome wait();

 private:
  ScratchFolder folder_;
  pid_t pid_ = 0;
  bool exited_ = false;
};

/// As on a disk that fills: no file of the program can grow beyond `bytes`.
Outcome run_with_room_for(std::size_t bytes, const std::vector<std::string>& words);

/// Polls `condition`, and throws if it stays false for two minutes.
void wait_until(const std::function<bool()>& condition);

/// A name for sim.air that no other test uses.
std::string unique_air();

/// Whether a simulated air of that name has shared memory.
bool air_exists(const std::string& name);

}  // namespace utralab
