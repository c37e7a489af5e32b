// Turns a radio's reports into counts that mean the same on every device.
#pragma once

#include <boost/circular_buffer.hpp>
#include <cstdlib>
#include <limits>
#include <optional>

#include "common/radio/radio.h"

namespace utralab {

/// Each antenna reports an underflow. A late block gives a report for each antenna and for each of
/// the 16 to 32 packets that a DUC makes of it, and those carry the radio's time, not the block's.
class TxFaultDigest {
 public:
  void note_sent(SampleTime first) { unjudged_blocks_.push_back(first); }

  /// The fault to pass on, with its late blocks, or nothing if the report tells nothing new.
  std::optional<TxFault> take(TxFault report) {
    if (report.kind == TxFault::Kind::late_packet) {
      report.late_blocks = judge_blocks_before(report.time + 1);
      // The part of a block that came in time is not worth a report of its own.
      if (report.late_blocks == 0 && report.time < late_until_ + kBlockSamples) return std::nullopt;
      late_until_ = report.time;
      return report;
    }
    if (report.kind == TxFault::Kind::underflow) {
      if (std::abs(report.time - dry_at_) < kSameUnderflowSamples) return std::nullopt;
      dry_at_ = report.time;
    }
    judge_blocks_before(report.time - kBlockSamples + kSameUnderflowSamples);  // They went out.
    return report;
  }

 private:
  static constexpr int kSameUnderflowSamples = 32;
  static constexpr int kRememberedBlocks = 1024;
  static constexpr SampleTime kNever = std::numeric_limits<SampleTime>::min() / 2;

  int judge_blocks_before(SampleTime time) {
    int count = 0;
    for (; !unjudged_blocks_.empty() && unjudged_blocks_.front() < time; ++count) {
      unjudged_blocks_.pop_front();
    }
    return count;
  }

  boost::circular_buffer<SampleTime> unjudged_blocks_{
      kRememberedBlocks};  ///< By their first samples.
  SampleTime dry_at_ = kNever;
  SampleTime late_until_ = kNever;
};

}  // namespace utralab
