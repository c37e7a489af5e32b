#include "tools/simradio/air/shared_file.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <filesystem>
#include <system_error>

namespace utralab {
namespace {

constexpr int kMutexByte = 0;
constexpr int kFirstSeatByte = 1;
constexpr int kToEndOfFile = 0;

std::string user_prefix() { return fmt::format("/utrasim-{}-", geteuid()); }

[[noreturn]] void throw_file_error(int error, std::string_view action, const std::string& path) {
  throw std::system_error(error, std::generic_category(),
                          fmt::format("cannot {} the simulated air /dev/shm{}", action, path));
}

struct flock byte_range(short type, int first, int count) {
  struct flock range {};
  range.l_type = type;
  range.l_whence = SEEK_SET;
  range.l_start = first;
  range.l_len = count;
  return range;
}

bool set_lock(int descriptor, int command, struct flock range) {
  while (fcntl(descriptor, command, &range) != 0) {
    if (errno != EINTR) return false;
  }
  return true;
}

bool locked_by_another(int descriptor, int first, int count) {
  struct flock range = byte_range(F_WRLCK, first, count);
  return fcntl(descriptor, F_OFD_GETLK, &range) != 0 || range.l_type != F_UNLCK;
}

struct stat status_of(int descriptor) {
  struct stat status {};
  fstat(descriptor, &status);
  return status;
}

/// The caller holds the mutex byte.
void remove_if_deserted(int descriptor, const std::string& path) {
  if (status_of(descriptor).st_nlink > 0 &&
      !locked_by_another(descriptor, kFirstSeatByte, kToEndOfFile)) {
    shm_unlink(path.c_str());
  }
}

void remove_deserted_files() {
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator("/dev/shm", ignored)) {
    const std::string path = "/" / entry.path().filename();
    if (!path.starts_with(user_prefix())) continue;
    const int descriptor = shm_open(path.c_str(), O_RDWR, 0);
    if (descriptor < 0) continue;
    if (status_of(descriptor).st_uid == geteuid() &&
        set_lock(descriptor, F_OFD_SETLK, byte_range(F_WRLCK, kMutexByte, 1))) {
      remove_if_deserted(descriptor, path);
    }
    close(descriptor);
  }
}

}  // namespace

SharedFile::SharedFile(const std::string& name, std::size_t bytes) : path_(user_prefix() + name) {
  remove_deserted_files();
  open_and_lock();
  try {
    map(bytes);
  } catch (...) {
    leave();
    throw;
  }
}

void SharedFile::open_and_lock() {
  while (true) {
    descriptor_ = shm_open(path_.c_str(), O_RDWR | O_CREAT, S_IRUSR | S_IWUSR);
    if (descriptor_ < 0) throw_file_error(errno, "open", path_);
    if (status_of(descriptor_).st_uid != geteuid()) {
      close(descriptor_);
      throw_file_error(EPERM, "use another user's file as", path_);
    }
    lock();
    if (status_of(descriptor_).st_nlink > 0) return;
    unlock();  // The last member removed the file while this one waited.
    close(descriptor_);
  }
}

void SharedFile::map(std::size_t bytes) {
  const auto size = static_cast<off_t>(bytes);
  is_new_ = !locked_by_another(descriptor_, kFirstSeatByte, kToEndOfFile);
  if (is_new_ && (ftruncate(descriptor_, 0) != 0 || ftruncate(descriptor_, size) != 0)) {
    throw_file_error(errno, "size", path_);
  }
  if (status_of(descriptor_).st_size != size) {
    throw_file_error(EBUSY, "share with another version of the module", path_);
  }
  void* start = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor_, 0);
  if (start == MAP_FAILED) throw_file_error(errno, "map", path_);
  memory_ = {static_cast<std::byte*>(start), bytes};
}

SharedFile::~SharedFile() {
  lock();
  leave();
}

void SharedFile::leave() {
  if (!memory_.empty()) munmap(memory_.data(), memory_.size());
  set_lock(descriptor_, F_OFD_SETLK, byte_range(F_UNLCK, kFirstSeatByte, kToEndOfFile));
  remove_if_deserted(descriptor_, path_);
  unlock();
  close(descriptor_);
}

void SharedFile::reserve(std::span<std::byte> part) const {
  int error = EINTR;
  while (error == EINTR) {
    error =
        posix_fallocate(descriptor_, part.data() - memory_.data(), static_cast<off_t>(part.size()));
  }
  if (error != 0) throw_file_error(error, "find memory for", path_);
  // Spares the sample path its page faults. A kernel before 5.14 refuses, which does no harm.
  madvise(part.data(), part.size(), MADV_POPULATE_WRITE);
}

void SharedFile::lock() {
  threads_.lock();
  set_lock(descriptor_, F_OFD_SETLKW, byte_range(F_WRLCK, kMutexByte, 1));
}

void SharedFile::unlock() {
  set_lock(descriptor_, F_OFD_SETLK, byte_range(F_UNLCK, kMutexByte, 1));
  threads_.unlock();
}

void SharedFile::take_seat(int seat) const {
  if (!set_lock(descriptor_, F_OFD_SETLK, byte_range(F_WRLCK, kFirstSeatByte + seat, 1))) {
    throw_file_error(errno, "join", path_);
  }
}

bool SharedFile::another_holds_seat(int seat) const {
  return locked_by_another(descriptor_, kFirstSeatByte + seat, 1);
}

}  // namespace utralab
