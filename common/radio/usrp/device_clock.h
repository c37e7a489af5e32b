// Relates a USRP's time to the samples of its two streams.
#pragma once

#include <atomic>
#include <uhd/exception.hpp>
#include <uhd/usrp/multi_usrp.hpp>
#include <utility>

#include "common/base/air_time.h"

namespace utralab {

/// Any thread may use it.
class DeviceClock {
 public:
  explicit DeviceClock(uhd::usrp::multi_usrp::sptr usrp) : usrp_(std::move(usrp)) {}

  /// It takes a round trip.
  SampleTime now() const {
    try {
      return sample_at(usrp_->get_time_now());
    } catch (const uhd::op_timeout&) {  // A host that stalls for a second sees no answer in time.
      return sample_at(usrp_->get_time_now());
    }
  }
  /// With its fraction: after an overflow, UHD restarts at any tick of the master clock.
  double position_at(const uhd::time_spec_t& time) const {
    return (time - time_of(0)).get_real_secs() * kSampleRateHz;
  }
  SampleTime sample_at(const uhd::time_spec_t& time) const {
    return time.to_ticks(kSampleRateHz) - origin_ticks_;
  }
  uhd::time_spec_t time_of(SampleTime sample) const {
    return uhd::time_spec_t::from_ticks(origin_ticks_ + sample, kSampleRateHz);
  }
  /// What was sample `from` is sample `to` from now on.
  void rename(SampleTime from, SampleTime to) { origin_ticks_ += from - to; }

 private:
  uhd::usrp::multi_usrp::sptr usrp_;
  std::atomic<std::int64_t> origin_ticks_ = 0;
};

}  // namespace utralab
