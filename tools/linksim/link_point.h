// One operating point of the offline link, measured in batches that can be added up.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "common/control/settings/settings.h"
#include "common/runtime/link_figures.h"

namespace utralab {

class OfflineLink;

/// Batches combine by adding their numerators, and their denominators.
struct Ratio {
  double numerator = 0;
  double denominator = 0;

  bool operator==(const Ratio&) const = default;
};

/// What one batch measured, by the figure's name.
using Tally = std::map<std::string, Ratio, std::less<>>;

enum class FigureKind {
  mean,     ///< The ratio, which is not negative.
  mean_db,  ///< A mean of powers, shown in decibels.
  share,    ///< Errors over blocks.
  total,    ///< The numerator alone.
};

struct Figure {
  std::string_view name;
  FigureKind kind = FigureKind::mean;
  std::string_view label;  ///< With its unit, for an axis.
};

/// Those that a link with these settings measures. The first share is its block error rate.
std::vector<Figure> link_point_figures(const Settings& settings);

class LinkPoint {
 public:
  /// Throws InputError for settings that do not go together.
  explicit LinkPoint(const Settings& settings);
  ~LinkPoint();

  /// Runs until the UE's link is up, and then the next batch starts at that moment. Returns false
  /// if the UE has reached sample `end` first.
  bool wait_for_link(SampleTime end);
  /// Runs until the UE has reached sample `end`, and gives the figures since the last batch.
  Tally measure_until(SampleTime end);

  const LinkMeter& nodeb() const;
  const LinkMeter& ue() const;

 private:
  std::vector<Figure> figures_;
  std::unique_ptr<OfflineLink> link_;
  LinkStatus nodeb_at_start_;
  LinkStatus ue_at_start_;
};

}  // namespace utralab
