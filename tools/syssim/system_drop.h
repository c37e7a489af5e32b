// One drop of users in the network, a TTI at a time (TR 25.848 A.3 and Annex B, method B).
#pragma once

#include <deque>
#include <memory>
#include <vector>

#include "nodeb/mac/scheduler.h"
#include "tools/syssim/load/admission.h"
#include "tools/syssim/load/user_traffic.h"
#include "tools/syssim/load/voice_load.h"
#include "tools/syssim/mac/contenders.h"
#include "tools/syssim/mac/user_macs.h"
#include "tools/syssim/radio/downlinks.h"
#include "tools/syssim/results/drop_counts.h"

namespace utralab {

/// A TTI costs a measurement for each user who could be sent something, and a turn of the MAC for
/// each sector. Everything else is an event. The configuration's seed fixes the result.
class SystemDrop {
 public:
  explicit SystemDrop(SystemConfig config);
  SystemDrop(const SystemDrop&) = delete;
  SystemDrop& operator=(const SystemDrop&) = delete;

  /// Goes on for the nearest whole number of TTIs, and gives the counts of that time alone.
  DropCounts run(double seconds);

  const SystemConfig& config() const { return config_; }
  std::span<const UserSituation> users() const { return downlinks_->users(); }
  const MacTraits& mac_traits() const { return macs_->traits(); }

 private:
  /// A HARQ process, at both ends.
  struct Process {
    enum class State : std::uint8_t { idle, unanswered, failed };

    State state = State::idle;
    bool decoded = false;
    int transmissions = 0;
    int payload_bits = 0;
    float es_n0 = 0;  ///< Of all its transmissions.
    Tti first_sent = 0;
    Tti failed_at = 0;
  };

  struct Sending {
    DataBurst burst;
    MacTransmission transmission;
  };

  struct Answer {
    int user;
    Tti sent;
    int blocks;
    std::array<int, 2> processes;
    std::array<bool, 2> acknowledged;
  };

  void step();
  void take_answers();
  void schedule(int sector);
  bool try_to_send(int sector, const SchedulingCandidate& candidate, int codes, float power_share);
  void decode(const Sending& sending);
  void deliver(const Sending& sending);

  std::span<Process> processes_of(int user);
  void drop_expired_blocks(int user);
  void close(int user, Process& process);
  void settle(int user, const Process& process);
  /// Enters the user among the contenders or takes it out, as its queue and processes now stand.
  void review(int user);

  SystemConfig config_;
  int sectors_;
  Tti now_;
  PowerHistory powers_;
  std::unique_ptr<Downlinks> downlinks_;
  std::unique_ptr<UserMacs> macs_;
  /// One serves all sectors, so that a user's past goes along when it changes cell.
  Scheduler scheduler_;
  UserTraffic traffic_;
  Admission admission_;
  VoiceLoad voice_;
  Random feedback_errors_;
  Random block_errors_;

  std::vector<Process> processes_;  ///< [user][process]
  std::deque<Answer> answers_;      ///< Under way, oldest first.

  Contenders contenders_;
  std::vector<Sending> sendings_;
  DropCounts counts_;
};

}  // namespace utralab
