#include "ue/ue_core.h"

#include "common/phy/physical/link_timing.h"
#include "common/phy/transport/system_information.h"
#include "ue/ue_change.h"

namespace utralab {
namespace {

// A third of a second. Less would not hold the first window of a TCP sender.
constexpr int kUplinkQueueBytes = 16'000;

// A cell whose BCH stays unreadable or foreign this long is passed over in the next search.
constexpr int kLinkPatienceSlots = 30 * kSlotsPerFrame;

/// From the newest pilots at hand when an FBI bit is chosen, to the middle of the time for which
/// that bit steers the antennas.
double feedback_horizon_chips(const LinkConfig& config) {
  const double word_slots = scheme_named(config.diversity.scheme).word_slots(config.diversity);
  // On average the newest block's middle is a block old, and the bit is made half a block early.
  const int age_chips = config.offline.ideal_uplink
                            ? kBlockChips
                            : 3 * kBlockChips / 2 + config.tx_lead_samples / kSamplesPerChip;
  const int bit_chip = kUplinkOffsetChips + dpcch::kFbiBit * kSymbolChips;
  const int applied_chip = config.diversity.delay_slots * kSlotChips + dpch::kFirstPilotChip;
  return age_chips + applied_chip - bit_chip + word_slots * kSlotChips / 2;
}

bool knows_four_pilots(const LinkConfig& config) {
  return scheme_named(config.diversity.scheme).antennas == 4 || config.study.streams == 4;
}

CellSearch::Config cell_search_config(const LinkConfig& config) {
  CellSearch::Config search{.antennas = config.ue.antennas};
  if (knows_four_pilots(config) && config.cell.pilot_gain < 1) {
    search.second_pilot = pilot_code(config.cell, 2);
  }
  return search;
}

CellReceiver::Config cell_receiver_config(const LinkConfig& config, const Genie* genie) {
  return {.cell = config.cell,
          .ports = knows_four_pilots(config) ? 4 : std::min(config.cell.antennas, 2),
          .antennas = config.ue.antennas,
          .kind = config.ue.receiver,
          .mpic_stages = config.ue.mpic_stages,
          .carrier_hz = config.downlink_hz,
          .prediction_chips = config.ue.prediction ? feedback_horizon_chips(config) : 0,
          .chip_rate = config.offline.chip_rate,
          .true_channel = config.offline.true_channel ? genie : nullptr,
          .cancellation = config.ue.cancellation,
          .ue_index = config.ue.index,
          .helper_threads = config.ue.helper_threads};
}

}  // namespace

UeCore::PacketPath::PacketPath(MimoMode mimo, LinkStatus& status)
    : port(kUplinkQueueBytes), downlink(port.from_air()), uplink(port.to_air(), mimo, status) {}

UeCore::UeCore(const LinkConfig& config, CodingMode mode, const Genie* genie)
    : config_(config),
      codes_(config.cell, config.ue.index),
      crew_(config.ue.helper_threads),
      worker_(mode),
      acquisition_(cell_search_config(config), worker_),
      cells_(config, cell_receiver_config(config, genie), crew_),
      bch_(config.cell),
      packets_(config.traffic == Traffic::ip
                   ? std::make_unique<PacketPath>(config.hsdsch.mimo, status_)
                   : nullptr),
      mac_(config.seed),
      hsdsch_(config.service == Service::dch
                  ? nullptr
                  : make_shared_channel_receiver(
                        {config_, codes_, cells_.first(), mac_, worker_, status_, trace()})),
      link_(config, cells_.first(), hsdsch_.get(), status_, trace(), genie),
      uplink_(config, packets_ ? &packets_->uplink : nullptr) {
  status_.may_pause = packets_ || config.cell.ues > 1 || config.service == Service::dch;
  if (packets_) mac_.pass_packets_to(packets_->downlink);
}

void UeCore::receive(ConstSignals samples) {
  const SampleTime first = status_.samples;
  const bool chip_rate = config_.offline.chip_rate;
  status_.samples += chip_rate ? kSamplesPerChip * samples.size : samples.size;
  if (stage_ == Stage::searching && chip_rate) {
    camp_on({.scrambling_code = config_.cell.scrambling_code}, first);
  }
  if (stage_ == Stage::searching) return search(first, samples);
  cells_.push(samples);
  while (stage_ != Stage::searching) {
    const EqualisedSlot* slot = cells_.next_slot();
    if (slot == nullptr) break;
    take(*slot);
  }
}

void UeCore::search(SampleTime first, ConstSignals samples) {
  if (hsdsch_) hsdsch_->drain();
  if (const std::optional<FoundCell> found = acquisition_.take(first, samples)) {
    camp_on(*found, status_.samples);
  }
}

void UeCore::camp_on(const FoundCell& cell, SampleTime now) {
  cells_.start(cell, now);
  sync_.restart();
  bch_.reset();
  scrambling_code_ = cell.scrambling_code;
  slots_without_link_ = 0;
  stage_ = Stage::reading_bch;
}

void UeCore::take(const EqualisedSlot& slot) {
  status_.frequency_offset_hz = static_cast<float>(cells_.first().timing().frequency_offset_hz());
  sync_.update(cells_.signal_present());
  if (sync_.is_lost()) return leave_cell();
  if (stage_ == Stage::linked) {
    if (std::exchange(status_.serving_cell, cells_.serving_cell()) != cells_.serving_cell()) {
      ++status_.cell_switches;
    }
    link_.take(slot);
  }
  if (const std::optional<BchBlock> block = bch_.take(slot)) take_bch(*block);
  if (stage_ != Stage::linked && ++slots_without_link_ == kLinkPatienceSlots) {
    acquisition_.pass_over(scrambling_code_);
    leave_cell();
  }
}

void UeCore::take_bch(const BchBlock& block) {
  std::array<Bit, kBchBlockBits> of_test_network{};
  write_bch_block(block.sfn, of_test_network);
  foreign_blocks_ = block.bits == of_test_network ? 0 : foreign_blocks_ + 1;
  if (foreign_blocks_ > 0) {
    // Every other trial spans two blocks, and passes the CRC by chance once in 22 minutes.
    if (stage_ == Stage::linked && foreign_blocks_ == 1) return;
    // The UE may listen to another network's cell, but never transmits to it.
    stage_ = Stage::on_foreign_cell;
    status_.state = LinkState::synchronised;
  } else if (stage_ == Stage::reading_bch) {
    cells_.renumber(block.sfn - block.first_frame.index);
    link_.start();
    next_ideal_symbol_ = Symbol::containing(cells_.first().received_chips() - kUplinkOffsetChips);
    stage_ = Stage::linked;
    status_.state = LinkState::synchronised;
  } else if (stage_ == Stage::linked && block.sfn != block.first_frame.sfn()) {
    leave_cell();  // A Node B that restarted on the same frame timing.
  }
}

void UeCore::leave_cell() {
  if (stage_ == Stage::linked) ++status_.sync_losses;
  stage_ = Stage::searching;
  status_.state = LinkState::searching;
  link_.change_without_link();
}

void UeCore::describe(CoreSnapshot& snapshot) {
  snapshot.now.reset();
  snapshot.downlink.ports = 0;
  if (stage_ == Stage::linked) link_.describe(snapshot);
}

std::unique_ptr<LinkChange> UeCore::prepare_change(const LinkConfig& config) {
  return std::make_unique<UeChange>(config, cell_receiver_config(config, nullptr));
}

void UeCore::schedule_change(LinkChange& change) {
  link_.schedule_change(change);
  if (stage_ != Stage::linked) link_.change_without_link();
}

void UeCore::transmit(Signals samples) {
  if (stage_ == Stage::linked) {
    uplink_.transmit(next_tx_sample_, cells_.first().timing(), *this, samples);
  } else {
    samples.clear();
  }
  next_tx_sample_ += samples.size;
}

std::optional<std::pair<Symbol, UplinkSymbol>> UeCore::next_uplink_symbol() {
  const Symbol symbol = next_ideal_symbol_;
  if (stage_ != Stage::linked ||
      symbol.first_chip() + kUplinkOffsetChips > cells_.first().received_chips()) {
    return std::nullopt;
  }
  ++next_ideal_symbol_;
  return std::pair(symbol, uplink_symbol(symbol));
}

UplinkSymbol UeCore::uplink_symbol(Symbol symbol) {
  UplinkSymbol levels = link_.uplink_symbol(symbol);
  if (floor_mod(symbol.index, kSymbolsPerSlot) != dpcch::kFbiBit) return levels;
  if (const std::optional<Bit> bit = cells_.selection_bit(Slot::containing(symbol.first_chip()))) {
    levels.dpcch = std::abs(levels.dpcch) * bit_level(*bit);
  }
  return levels;
}

void UeCore::skip(std::int64_t blocks) {
  status_.samples += blocks * kBlockSamples;
  next_tx_sample_ += blocks * kBlockSamples;
  if (stage_ == Stage::searching) return;
  cells_.resume(status_.samples);
  bch_.reset();  // Else a block from before the gap could pass for one after it.
}

}  // namespace utralab
