#include "common/radio/driver/core_driver.h"

#include <stdexcept>
#include <utility>

#include "common/runtime/crew.h"

namespace utralab {
namespace {

constexpr auto kTelemetryPeriodSamples = static_cast<SampleTime>(kSampleRateHz);
constexpr int kTelemetryRingSize = 16;
constexpr auto kTimedSamples = static_cast<SampleTime>(kSampleRateHz);
constexpr int kLeastLeadToSleepSamples = 7 * kBlockSamples;
constexpr int kMaxEmptyReads = 50;  // Five seconds of timeouts.

}  // namespace

CoreDriver::CoreDriver(Core& core, Radio& radio, Recorders recorders, const DriverConfig& config)
    : core_(core),
      radio_(radio),
      config_(config),
      level_(radio, config.level, config.lockstep),
      receiver_(radio, level_, core.rx_antennas(),
                CoreFeeder::first_block_start(config.lead_samples), config.rx_thread),
      sender_(radio, core.tx_antennas(), config.lead_samples),
      feeder_(core, sender_, recorders, config.lead_samples, config.run_samples),
      backlog_(config.lead_samples + config.max_backlog_samples),
      governor_(config.lead_samples, core.sheddable_steps()),
      next_telemetry_sample_(kTelemetryPeriodSamples),
      telemetry_(kTelemetryRingSize) {
  const auto priority = [&](int above_core) {
    return config.realtime_priority > 0 ? config.realtime_priority + above_core : 0;
  };
  try {
    threads_.spawn("coding", priority(-1), [this] { core_.serve_coding(); });
    has_priority_ = config.realtime_priority > 0 && !threads_.priority_refused();
    if (has_priority_) threads_.spawn("canary", 0, [this] { starvation_.serve(); });
    for (int n = 0; core.crew() != nullptr && n < core.crew()->helpers(); ++n) {
      threads_.spawn("helper", priority(0), [this, n] { core_.crew()->serve(n); });
    }
    radio.start();
    if (level_.controls_gain())
      threads_.spawn("radio-gain", priority(-1), [this] { level_.serve(); });
    feeder_.prime();  // Before the first receive: lockstep time cannot start without it.
    if (config.tx_thread) {
      sender_.use_thread();
      threads_.spawn("radio-tx", priority(1), [this] { sender_.serve(); });
    }
    if (config.rx_thread) threads_.spawn("radio-rx", priority(1), [this] { receiver_.serve(); });
    threads_.spawn(
        "core", priority(0), [this] { run_core(); }, config.core_cpu);
  } catch (...) {
    close();
    throw;
  }
}

std::optional<Telemetry> CoreDriver::next_telemetry() { return telemetry_.try_take(); }

std::optional<Telemetry> CoreDriver::result() const {
  threads_.rethrow_failure();
  return has_result_ ? std::optional(result_) : std::nullopt;
}

void CoreDriver::stop() {
  close();
  threads_.join();
  radio_.stop();
}

void CoreDriver::close() {
  closed_ = true;
  level_.close();
  receiver_.close();
  sender_.close();
  core_.stop_coding();
  if (Crew* crew = core_.crew()) crew->stop();
  starvation_.stop();
}

void CoreDriver::run_core() {
  const SampleBlock* unfinished = nullptr;
  while (!closed_ && (config_.stay_on_air || !has_result_)) {
    const SampleBlock* block = unfinished != nullptr ? unfinished : next_block();
    unfinished = block == nullptr || feeder_.take(*block) ? nullptr : block;
    position_.store(feeder_.position(), std::memory_order_relaxed);
    serve_watch(block);
    if (end_requested_) feeder_.end_run();
    if (!has_result_) publish();
  }
}

const SampleBlock* CoreDriver::next_block() {
  if (config_.saves_wake_ups) sleep_over_a_block();
  const std::int64_t restarts = receiver_.state().restarts;
  const SampleBlock* block = receiver_.next();
  if (receiver_.state().restarts != restarts) backlog_.forget_clock();
  if (feeder_.position() == 0) started_ = Clock::now();
  if (config_.lockstep) {
    if (feeder_.position() < timed_until_) block_due_s_ = wall_seconds();
    return block;
  }
  empty_reads_ = block == nullptr ? empty_reads_ + 1 : 0;
  if (empty_reads_ > kMaxEmptyReads)
    throw std::runtime_error("the radio stopped giving samples, and restarts did not help");
  const double now_s = wall_seconds();
  if (block == nullptr) return nullptr;
  const bool stale = backlog_.is_stale(block->first, now_s);
  govern_load(*block, stale, now_s);
  if (stale) return nullptr;
  block_due_s_ = now_s - backlog_.backlog_samples() / kSampleRateHz;
  return block;
}

/// On a virtual machine, halving the wake-ups saves up to a fifth of a demo's CPU time.
void CoreDriver::sleep_over_a_block() {
  // In the first slot of each frame it takes each block as it comes, and so learns when that is.
  if (config_.lead_samples < kLeastLeadToSleepSamples ||
      feeder_.position() % kFrameSamples < kSlotSamples)
    return;
  const double now_s = wall_seconds();
  const double wait_s = backlog_.due_seconds(2) - now_s;
  if (backlog_.due_seconds(1) > now_s && wait_s < air_seconds(2 * kBlockSamples)) {
    std::this_thread::sleep_for(std::chrono::duration<double>(wait_s));
  }
}

void CoreDriver::govern_load(const SampleBlock& block, bool stale, double now_s) {
  const int shed_steps = governor_.shed_steps();
  governor_.observe(block.first, backlog_.backlog_samples(), stale);
  if (governor_.shed_steps() != shed_steps) core_.shed_work(governor_.shed_steps());
  if (governor_.overloaded() && !has_result_) overloaded_ = true;
  const bool yields = has_priority_ && starvation_.should_yield(now_s);
  if (yields != std::exchange(yielding_, yields)) threads_.set_realtime(!yields);
}

void CoreDriver::serve_watch(const SampleBlock* block) {
  const bool timed = feeder_.position() < timed_until_;
  if (timed && block != nullptr) {
    turnarounds_.add(static_cast<float>(1e6 * (wall_seconds() - block_due_s_)));
  }
  if (LinkChange* change = watch_.take_change()) core_.schedule_change(*change);
  EndSnapshot* snapshot = watch_.wanted();
  if (snapshot == nullptr) return;
  if (!timed) turnarounds_.clear();
  snapshot->totals = totals();
  core_.describe(snapshot->core);
  if (block != nullptr) snapshot->received[0].copy_from(block->samples[0]);
  snapshot->turnarounds = turnarounds_;
  watch_.send();
  turnarounds_.clear();
  timed_until_ = feeder_.position() + kTimedSamples;
}

Telemetry CoreDriver::totals() {
  Telemetry now = feeder_.telemetry();
  now.wall_seconds = wall_seconds();
  now.stalls = backlog_.stalls();
  now.receiver = receiver_.state();
  now.load = {.lacks_priority = !config_.lockstep && !has_priority_,
              .overloaded = overloaded_,
              .step_downs = governor_.step_downs(),
              .priority_yields = starvation_.yields()};
  return now;
}

void CoreDriver::publish() {
  const bool second_is_over = feeder_.position() >= next_telemetry_sample_;
  if (!second_is_over && !feeder_.run_is_over()) return;
  const Telemetry now = totals();
  if (second_is_over) {
    next_telemetry_sample_ =
        (feeder_.position() / kTelemetryPeriodSamples + 1) * kTelemetryPeriodSamples;
    telemetry_.try_put(now);
  }
  if (feeder_.run_is_over()) {
    result_ = now;
    has_result_ = true;
  }
}

double CoreDriver::wall_seconds() const {
  return std::chrono::duration<double>(Clock::now() - started_).count();
}

}  // namespace utralab
