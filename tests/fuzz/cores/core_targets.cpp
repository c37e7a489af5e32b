// The cores' sample input. Random samples never pass the cell search, so an input chooses a link,
// and then a series of damage to the signal that one end gets from the other.
#include <array>
#include <sstream>

#include "common/control/settings/all_options.h"
#include "common/control/settings/link_settings.h"
#include "tests/fuzz/cores/damaged_link.h"

namespace utralab {
namespace {

struct FuzzedLink {
  const char* settings;
  float downlink_snr_db = 8;
};

constexpr std::array<FuzzedLink, 14> kFuzzedLinks{{
    {"cell.antennas=1 cell.rx_antennas=1 ue.receiver=rake ue.category=12"},
    {"cell.antennas=4 cell.rx_antennas=4 txdiv.prediction=true"},
    {"cell.antennas=2 txdiv.scheme=mode2 service=dch"},
    {"cell.antennas=2 txdiv.scheme=sttd ue.receiver=mpic ue.mpic_stages=2"},
    {"cell.antennas=2 hsdsch.mimo=dual-stream ue.antennas=2 ue.category=16", 18},
    {"cell.antennas=2 txdiv.scheme=mode1 traffic=ip hsdpcch.preamble=true"},
    {"cell.antennas=2 cell.selection=fast"},
    {"txdiv.scheme=eigen-combine ue.antennas=2 cell.ues=2 cell.ues_per_tti=2", 0},
    {"txdiv.scheme=auto hsdsch.fixed=hset1-16qam hsdpcch.feedback_cycle_ms=4"},
    {"txdiv.scheme=subarray service=dch dch.slot_format=10 ue.antennas=4"},
    {"cell.antennas=1 hsdsch.variant=study study.variable_tti=true study.harq=full-ir "
     "study.cqi_prediction=true study.codes=6"},
    {"cell.antennas=2 hsdsch.mimo=code-reuse ue.antennas=2 ue.receiver=ml study.codes=2 "
     "study.tti_slots=1",
     15},
    {"hsdsch.mimo=code-reuse ue.antennas=4 ue.receiver=vblast study.stream_power=true "
     "study.codes=2 study.tti_slots=3",
     15},
    {"cell.antennas=2 hsdsch.mimo=punctured study.format_choice=power-control "
     "study.separate_mapping=true study.harq=partial-ir study.codes=4",
     15},
}};

constexpr double kLinkPatienceSeconds = 2;

/// The first two bytes of an input. Long runs are rare, since they are slow.
struct RunPlan {
  explicit RunPlan(FuzzInput& input) : link(input.below(kFuzzedLinks.size())) {
    const int choice = input.byte();
    starts_cold = choice % 4 == 1;
    must_recover = choice / 4 == 1 || choice / 4 == 2;
    most_blocks = choice / 4 == 2 ? 2000 : (starts_cold ? 450 : 120);
  }

  int link;
  bool starts_cold = false;
  bool must_recover = false;
  int most_blocks = 0;
};

std::unique_ptr<DamagedLink> new_link(const RunPlan& plan, Role victim) {
  Settings settings(all_options());
  std::istringstream assignments(kFuzzedLinks[plan.link].settings);
  for (std::string assignment; assignments >> assignment;) settings.assign(assignment);
  auto link = std::make_unique<DamagedLink>(make_link_config(settings), victim,
                                            kFuzzedLinks[plan.link].downlink_snr_db);
  require_that(plan.starts_cold || link->run_until_data_flows(kLinkPatienceSeconds),
               "a link with no damage comes up");
  return link;
}

template <Role Victim>
std::unique_ptr<DamagedLink>& link_that_is_up(const RunPlan& plan) {
  static std::array<std::unique_ptr<DamagedLink>, kFuzzedLinks.size()> links;
  if (!links[plan.link]) links[plan.link] = new_link(plan, Victim);
  return links[plan.link];
}

template <Role Victim>
void bring_link_up(FuzzInput input) {
  if (const RunPlan plan(input); !plan.starts_cold) link_that_is_up<Victim>(plan);
}

template <Role Victim>
void damage_link(FuzzInput input) {
  constexpr int kAftermathBlocks = 2 * kSlotsPerSubframe * kBlocksPerSlot;
  const RunPlan plan(input);
  const std::unique_ptr<DamagedLink> link =
      plan.starts_cold ? new_link(plan, Victim) : std::move(link_that_is_up<Victim>(plan));
  for (int blocks_left = plan.most_blocks; blocks_left > 0 && !input.empty();) {
    Damage damage(input);
    damage.blocks = std::min(damage.blocks, blocks_left);
    blocks_left -= damage.blocks;
    link->run(damage);
  }
  Damage none;
  none.blocks = kAftermathBlocks;
  link->run(none);
  require_that(!plan.must_recover || link->run_until_data_flows(kLinkPatienceSeconds),
               "data flows again once the damage is over");
}

/// Each link once and each kind of damage once, then a cold start, and a recovery from NaN.
template <Role Victim>
FuzzTarget core_fuzz_target() {
  FuzzTarget target{role_name(Victim), damage_link<Victim>, {}, {}, bring_link_up<Victim>};
  for (int link = 0; link < std::ssize(kFuzzedLinks); ++link) {
    target.seeds.push_back(fuzz_bytes({link, 0, link, 5, 9, 16}));
  }
  target.seeds.push_back(fuzz_bytes({0, 1, 4, 9, 250, 0, 0, 9, 0, 0, 2, 8, 2, 0}));
  target.seeds.push_back(fuzz_bytes({1, 4, 1, 8, 9, 0}));
  return target;
}

}  // namespace

FuzzTarget nodeb_fuzz_target() { return core_fuzz_target<Role::nodeb>(); }
FuzzTarget ue_fuzz_target() { return core_fuzz_target<Role::ue>(); }

}  // namespace utralab
