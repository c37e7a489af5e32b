// The processes that mpirun started, and text messages between them.
#pragma once

#include <optional>
#include <string>

namespace utralab {

/// Outside mpirun this process is the only rank, and MPI is never started. A process makes one,
/// and uses it from one thread.
class Ranks {
 public:
  struct Message {
    int sender = 0;
    std::string text;
  };

  /// Throws InputError under mpirun if the build has no MPI.
  Ranks();
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;
  ~Ranks();

  int own() const { return own_; }
  int count() const { return count_; }

  /// Messages from one rank to another keep their order.
  void send(int rank, const std::string& text) const;
  /// Does not wait, since MPI's own waiting spins on a core that a worker needs.
  std::optional<Message> poll() const;

 private:
  int own_ = 0;
  int count_ = 1;
};

}  // namespace utralab
