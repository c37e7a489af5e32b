// Notices when real-time threads leave no CPU for ordinary ones. Linux alone lets that last 0.95 s.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <thread>
#include <utility>

namespace utralab {

/// An ordinary thread beats, and a real-time one listens.
class StarvationWatch {
 public:
  /// The body of the ordinary thread, until stop().
  void serve() {
    while (!stopped_) {
      beat();
      std::this_thread::sleep_for(kBeatPeriod);
    }
  }
  void stop() { stopped_ = true; }
  void beat() { beats_.fetch_add(1, std::memory_order_relaxed); }

  /// For the real-time thread, every millisecond or sooner. Whether it should be an ordinary one
  /// now.
  bool should_yield(double wall_seconds) {
    // A longer step is a pause of the whole process, which starved nobody.
    const double step_s =
        std::min(wall_seconds - std::exchange(now_s_, wall_seconds), kLongestStepS);
    const unsigned beats = beats_.load(std::memory_order_relaxed);
    silence_s_ = beats == std::exchange(beats_heard_, beats) ? silence_s_ + step_s : 0;
    if (silence_s_ > kLongestSilenceS && now_s_ >= yield_until_s_) {
      yield_s_ = now_s_ < yield_until_s_ + kLeastYieldS ? std::min(2 * yield_s_, kMostYieldS)
                                                        : kLeastYieldS;
      yield_until_s_ = now_s_ + yield_s_;
      ++yields_;
    }
    return now_s_ < yield_until_s_;
  }
  std::int64_t yields() const { return yields_; }

 private:
  static constexpr std::chrono::milliseconds kBeatPeriod{10};
  static constexpr double kLongestSilenceS = 0.055;
  static constexpr double kLongestStepS = 0.005;
  static constexpr double kLeastYieldS = 0.25;
  static constexpr double kMostYieldS = 16;

  std::atomic<unsigned> beats_ = 0;
  std::atomic<bool> stopped_ = false;

  unsigned beats_heard_ = 0;
  double now_s_ = 0;
  double silence_s_ = 0;
  double yield_s_ = 0;
  double yield_until_s_ = -kLeastYieldS;
  std::int64_t yields_ = 0;
};

}  // namespace utralab
