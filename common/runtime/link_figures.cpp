#include "common/runtime/link_figures.h"

namespace utralab {
namespace {

std::optional<double> ratio_of(std::int64_t numerator, std::int64_t denominator) {
  if (denominator <= 0) return std::nullopt;
  return static_cast<double>(numerator) / static_cast<double>(denominator);
}

}  // namespace

LinkFigures figures_between(const LinkStatus& earlier, const LinkStatus& later) {
  const auto growth = [&](std::int64_t LinkStatus::*total) {
    return later.*total - earlier.*total;
  };
  const double bits_per_sample =
      ratio_of(growth(&LinkStatus::delivered_bits), growth(&LinkStatus::samples)).value_or(0);
  return {
      .goodput_mbps = bits_per_sample * kSampleRateHz / 1e6,
      .first_tx_bler = ratio_of(growth(&LinkStatus::first_transmission_errors),
                                growth(&LinkStatus::first_transmissions)),
      .mean_cqi = ratio_of(growth(&LinkStatus::cqi_sum), growth(&LinkStatus::cqi_reports)),
  };
}

void LinkMeter::observe(const LinkStatus& status) {
  if (!has_been_up() && status.link_up_sample >= 0) {
    at_link_up_ = latest_;
    at_link_up_.samples = status.link_up_sample;
  }
  latest_ = status;
}

}  // namespace utralab
