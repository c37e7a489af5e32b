#include "tools/sweep/run/sweep_folder.h"

#include <nlohmann/json.hpp>

#include <array>
#include <set>

#include "tools/sweep/results/results_csv.h"
#include "tools/sweep/results/results_json.h"
#include "tools/sweep/results/results_view.h"
#include "tools/sweep/run/runner.h"

namespace utralab {
namespace {

Campaign measured_part(Campaign campaign, const Checkpoint& checkpoint) {
  std::set<int> measured;
  for (const RecordLine& line : checkpoint.runs()) {
    if (line.record.id.run == 0) measured.insert(line.record.id.point);
  }
  for (PointGroup& group : campaign.groups) {
    std::erase_if(group.points,
                  [&](const CampaignPoint& point) { return !measured.contains(point.number); });
  }
  std::erase_if(campaign.groups, [](const PointGroup& group) { return group.points.empty(); });
  return campaign;
}

}  // namespace

ResultFiles finished_results_in(const std::filesystem::path& folder) {
  return {folder / "results.csv", folder / "report.html"};
}

ResultFiles partial_results_in(const std::filesystem::path& folder) {
  return {folder / "partial-results.csv", folder / "partial-report.html"};
}

void claim_sweep_folder(OutputGuard guard, const std::filesystem::path& folder) {
  make_output_folder(folder);
  guard.claim_to_update(folder / kCheckpointName);
  if (holds_data(folder / kCheckpointName)) guard.allow_overwriting();
  for (const ResultFiles& files : {finished_results_in(folder), partial_results_in(folder)}) {
    guard.claim(files.csv);
    guard.claim(files.report);
  }
}

void write_results(const ResultFiles& files, const Campaign& whole, const Campaign& selected,
                   const Checkpoint& checkpoint) {
  const Campaign measured = measured_part(whole, checkpoint);
  CampaignResults results = stored_results(measured, selected, checkpoint);
  results.absent_points = static_cast<int>(point_numbers(whole).size() - results.points.size());
  write_whole_files(std::array{
      FileContents{files.csv, results_csv(measured, results)},
      FileContents{files.report, with_provenance(results_report(measured, results).html(),
                                                 indented_json(campaign_provenance(measured)))}});
}

void remove_results(const ResultFiles& files) {
  std::filesystem::remove(files.csv);
  std::filesystem::remove(files.report);
}

}  // namespace utralab
