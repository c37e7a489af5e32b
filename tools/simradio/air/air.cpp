#include "tools/simradio/air/air.h"

#include <fmt/format.h>

#include <algorithm>
#include <memory>

#include "common/base/error.h"

namespace utralab {
namespace {

constexpr std::uint32_t kLayoutVersion = 1;
/// A killed node wakes nobody, so those who wait for one look this often whether it lives.
constexpr std::chrono::milliseconds kLivenessInterval{20};

}  // namespace

struct Air::Shared {
  explicit Shared(AirClock air_clock) : clock(air_clock) {}

  bool is_running() const { return gate.air_s() == kForever; }

  std::uint32_t layout_version = kLayoutVersion;
  AirClock clock;
  Deadline epoch = WallClock::now();
  int awaited_nodes = 1;
  Progress gate{-kForever};  ///< Lockstep: kForever once the awaited nodes stream.
  std::array<Seat, kMaxNodes> seats;
};

Air::Air(const DeviceSettings& settings)
    : clock_(settings.clock), file_(settings.air, sizeof(Shared)) {
  const std::lock_guard lock(file_, std::adopt_lock);
  shared_ = reinterpret_cast<Shared*>(file_.memory().data());
  if (file_.is_new()) std::construct_at(shared_, clock_);
  check_compatible(settings);
  vacate_the_dead();
  own_index_ = choose_seat(settings);
  file_.take_seat(own_index_);
  shared_->awaited_nodes = std::max(shared_->awaited_nodes, settings.nodes);
  own_seat().ring.restart(0);
  own_seat().now_s = 0;
  own_seat().taken = true;
}

Air::~Air() {
  const std::lock_guard lock(file_);
  vacate(own_seat());
}

void Air::check_compatible(const DeviceSettings& settings) const {
  if (shared_->layout_version != kLayoutVersion) {
    throw InputError(fmt::format(
        "another version of the module uses the air '{}'; choose another sim.air", settings.air));
  }
  if (shared_->clock != clock_) {
    throw InputError(
        fmt::format("the air '{}' runs with sim.clock={}; use that, or another sim.air",
                    settings.air, is_live() ? "lockstep" : "live"));
  }
}

int Air::choose_seat(const DeviceSettings& settings) const {
  int choice = -1;
  for (int index = 0; index < kMaxNodes; ++index) {
    // A node that is just leaving has vacated its seat, but still holds the lock on it.
    if (file_.another_holds_seat(index)) continue;
    if (is_spent(seat(index))) return index;
    choice = index;
  }
  if (choice < 0) {
    throw InputError(fmt::format("the air '{}' has {} nodes already; choose another sim.air",
                                 settings.air, kMaxNodes));
  }
  return choice;
}

/// Whether every receiver is past what the seat's last node sent.
bool Air::is_spent(const Seat& seat) const {
  const SampleRange held = seat.ring.held();
  const std::optional<StreamTuning> transmission = seat.transmission.load();
  if (held.size() == 0 || !transmission) return true;
  if (is_live()) {
    return transmission->end.air_s_of(held.end + TransmitRing::kSamples) < now_s();
  }
  return std::ranges::all_of(shared_->seats, [&](const Seat& reader) {
    return transmission->end.air_s_of(held.end) < reader.still_needed.air_s();
  });
}

void Air::vacate(Seat& seat) {
  // A node that goes before lockstep time has begun was never there.
  if (!is_live() && !shared_->is_running()) seat.ring.restart(0);
  seat.taken = false;
  seat.streaming = false;
  seat.sent.set(kForever);
  seat.still_needed.set(kForever);
}

void Air::vacate_the_dead() {
  for (int index = 0; index < kMaxNodes; ++index) {
    if (index != own_index_ && seat(index).taken && !file_.another_holds_seat(index)) {
      vacate(shared_->seats[index]);
    }
  }
}

Seat& Air::own_seat() { return shared_->seats[own_index_]; }

const Seat& Air::seat(int index) const { return shared_->seats[index]; }

void Air::reserve_ring(int antennas) { file_.reserve(own_seat().ring.storage(antennas)); }

double Air::now_s() const {
  if (!is_live()) return seat(own_index_).now_s;
  return std::chrono::duration<double>(WallClock::now() - shared_->epoch).count();
}

Deadline Air::wall_time(double air_s) const {
  constexpr double kFarOffS = 1e9;  // Keeps any timestamp within the wall clock's range.
  const std::chrono::duration<double> since_epoch(std::clamp(air_s, 0.0, kFarOffS));
  return shared_->epoch + std::chrono::ceil<WallClock::duration>(since_epoch);
}

void Air::advance_to(double air_s) {
  std::atomic<double>& now = own_seat().now_s;
  double before = now;
  while (before < air_s && !now.compare_exchange_weak(before, air_s)) {
  }
}

void Air::catch_up() {
  if (!shared_->is_running()) return;
  for (const Seat& other : shared_->seats) {
    if (other.taken) advance_to(other.now_s);
  }
}

void Air::start_streaming() {
  if (own_seat().streaming || is_live()) return;
  const std::lock_guard lock(file_);
  own_seat().streaming = true;
  vacate_the_dead();
  const auto streams = [](const Seat& seat) { return seat.streaming.load(); };
  if (std::ranges::count_if(shared_->seats, streams) >= shared_->awaited_nodes) {
    shared_->gate.set(kForever);
  }
}

bool Air::wait_for_transmitters(double air_s, Deadline deadline) {
  return is_live() ? sleep_until_air_time(air_s, deadline)
                   : wait_for_all(&Seat::sent, air_s, deadline);
}

bool Air::wait_for_receivers(double air_s, double keep_s, Deadline deadline) {
  return is_live() ? sleep_until_air_time(air_s + keep_s, deadline)
                   : wait_for_all(&Seat::still_needed, air_s, deadline);
}

bool Air::sleep_until_air_time(double air_s, Deadline deadline) const {
  const Deadline due = wall_time(air_s);
  sleep_until_deadline(std::min(due, deadline));
  return due <= deadline || due <= WallClock::now();
}

bool Air::wait_for_all(Progress Seat::*progress, double air_s, Deadline deadline) {
  if (!shared_->gate.wait_for(0, deadline)) return false;
  for (int index = 0; index < kMaxNodes; ++index) {
    Progress& other = shared_->seats[index].*progress;
    while (index != own_index_ && other.air_s() < air_s) {
      const Deadline next_look = std::min(deadline, WallClock::now() + kLivenessInterval);
      if (other.wait_for(air_s, next_look)) break;
      if (!file_.another_holds_seat(index)) {
        const std::lock_guard lock(file_);
        vacate_the_dead();
      }
      if (next_look == deadline && other.air_s() < air_s) return false;
    }
  }
  return true;
}

}  // namespace utralab
