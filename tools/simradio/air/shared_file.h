// A file in shared memory that lasts as long as it has members.
#pragma once

#include <cstddef>
#include <mutex>
#include <span>
#include <string>

namespace utralab {

/// A member holds a seat, which is a lock on one byte of the file. The kernel drops it however the
/// process ends, so the living are always known. Only the user who made the file can open it.
class SharedFile {
 public:
  /// Opens or makes the file and maps it, and returns with lock() held. A file that has no member
  /// starts again as zeros. Also removes the user's other files that crashes have left.
  SharedFile(const std::string& name, std::size_t bytes);
  /// Gives up the seat, and removes the file if no other is taken.
  ~SharedFile();
  SharedFile(const SharedFile&) = delete;
  SharedFile& operator=(const SharedFile&) = delete;

  std::span<std::byte> memory() const { return memory_; }
  /// Whether the constructor found no member.
  bool is_new() const { return is_new_; }
  /// Commits the pages of `part`, so that a full /dev/shm is an exception and not a later SIGBUS.
  void reserve(std::span<std::byte> part) const;

  /// Excludes all other threads and processes. Hold it to change or to count the members.
  void lock();
  void unlock();

  void take_seat(int seat) const;
  bool another_holds_seat(int seat) const;

 private:
  void open_and_lock();
  void map(std::size_t bytes);
  void leave();

  std::string path_;
  int descriptor_ = -1;
  bool is_new_ = false;
  std::span<std::byte> memory_;
  std::mutex threads_;  ///< A lock on the file does not exclude those who share its descriptor.
};

}  // namespace utralab
