// Opens simulated radios through multi_usrp, on an air of the test's own.
#pragma once

#include <gtest/gtest.h>
#include <sys/types.h>

#include <filesystem>
#include <string>
#include <uhd/usrp/multi_usrp.hpp>
#include <vector>

#include "common/base/signal.h"

// UHD's programs lack the run-time library that a sanitized module needs.
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define REQUIRE_STOCK_PROGRAMS() GTEST_SKIP() << "the module is built with a sanitizer"
#else
#define REQUIRE_STOCK_PROGRAMS() static_cast<void>(0)
#endif

namespace utralab {

using Samples = std::vector<Complex>;

inline constexpr const char* kClearChannel =
    "channel.model=static,channel.geometry_db=200,channel.uplink_snr_db=200";

/// Device arguments for an air that no other test or process uses.
std::string private_air(const std::string& arguments);
std::filesystem::path private_air_file();

struct TestRadio {
  /// Makes no streamer for a side without channels.
  TestRadio(const std::string& arguments, int tx_channels, int rx_channels);

  uhd::time_spec_t in(double seconds) const { return usrp->get_time_now() + seconds; }
  void start_receiving(const uhd::time_spec_t& time) const;
  /// Sends the same on every channel.
  std::size_t send(const Samples& samples, const uhd::time_spec_t& time, bool ends_burst = false,
                   double timeout_s = 20) const;
  /// The first channel's samples. `metadata` keeps what came with them.
  Samples receive(std::size_t count, double timeout_s = 20);
  /// Fails the test if no message comes.
  uhd::async_metadata_t next_message() const;

  uhd::usrp::multi_usrp::sptr usrp;
  uhd::tx_streamer::sptr tx;
  uhd::rx_streamer::sptr rx;
  uhd::rx_metadata_t metadata;
};

uhd::time_spec_t duration_of(std::int64_t samples);
/// The number of samples above half of `magnitude`.
int count_loud(const Samples& samples, float magnitude);

/// One of UHD's own programs, run with the module. It is killed if the test leaves it running.
class StockProgram {
 public:
  StockProgram(const std::string& name, const std::string& device_arguments,
               std::vector<std::string> options);
  ~StockProgram();

  /// The exit status, or -1 if a signal ended it.
  int finish(int signal = 0);
  std::string output() const;

 private:
  std::filesystem::path log_;
  pid_t process_ = 0;
};

}  // namespace utralab
