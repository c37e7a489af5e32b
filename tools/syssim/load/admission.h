// The dedicated channels that carry the users' reports. One is held for a whole packet call
// (TR 25.848 6.9.1.2), and a sector's code tree has only so many.
#pragma once

#include <cstdint>
#include <optional>
#include <queue>
#include <vector>

namespace utralab {

/// Calls that find none free wait, and are admitted in order.
class Admission {
 public:
  /// Without a limit, every user is always connected.
  Admission(std::optional<int> channels_per_sector, int sectors, int users)
      : is_limited_(channels_per_sector.has_value()),
        states_(users, is_limited_ ? State::dormant : State::connected),
        sectors_(sectors, {channels_per_sector.value_or(0), {}}) {}

  bool is_connected(int user) const { return states_[user] == State::connected; }

  /// The user has a call under way.
  void request(int user, int sector) {
    if (states_[user] != State::dormant) return;
    Channels& channels = sectors_[sector];
    if (channels.free > 0) {
      --channels.free;
      states_[user] = State::connected;
    } else {
      channels.queue.push(user);
      states_[user] = State::queued;
    }
  }

  /// Its call has ended. Returns the user who gets the channel.
  std::optional<int> release(int user, int sector) {
    if (!is_limited_) return std::nullopt;
    states_[user] = State::dormant;
    Channels& channels = sectors_[sector];
    if (channels.queue.empty()) {
      ++channels.free;
      return std::nullopt;
    }
    const int next = channels.queue.front();
    channels.queue.pop();
    states_[next] = State::connected;
    return next;
  }

 private:
  enum class State : std::uint8_t { dormant, queued, connected };

  struct Channels {
    int free;
    std::queue<int> queue;
  };

  bool is_limited_;
  std::vector<State> states_;
  std::vector<Channels> sectors_;
};

}  // namespace utralab
