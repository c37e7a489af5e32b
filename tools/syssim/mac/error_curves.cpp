#include "tools/syssim/mac/error_curves.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>

#include "common/base/error.h"
#include "common/base/units.h"
#include "common/phy/study/study_setup.h"
#include "common/phy/transport/fixed_reference_channel.h"
#include "common/phy/transport/link_curve.h"

namespace utralab {
namespace {

constexpr std::string_view kBuiltInErrorCurves =
#include "error_curves.inc"
    ;

std::vector<std::string_view> split_curve_text(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  while (!text.empty()) {
    parts.push_back(text.substr(0, text.find(separator)));
    text.remove_prefix(std::min(text.size(), parts.back().size() + 1));
  }
  return parts;
}

struct CurveRow {
  std::string_view text(std::string_view column) const {
    const std::size_t place = std::ranges::find(head, column) - head.begin();
    if (place >= std::min(head.size(), cells.size())) {
      throw InputError(fmt::format("the error curves lack {}", column));
    }
    return cells[place];
  }
  float number(std::string_view column) const {
    const std::string_view cell = text(column);
    float value = 0;
    if (std::from_chars(cell.begin(), cell.end(), value).ec != std::errc()) {
      throw InputError(fmt::format("the error curves have '{}' for {}", cell, column));
    }
    return value;
  }

  const std::vector<std::string_view>& head;
  std::vector<std::string_view> cells;
};

/// With no points yet, and what despreading adds to the HS-PDSCH's Ec/N0.
std::pair<ErrorCurve, float> curve_of_format(std::string_view name) {
  if (name.size() == 4 && name.starts_with("mcs")) {
    const int number = name.back() - '0';
    const StudySetup setup({.fixed_mcs = number});
    const Mcs& mcs = setup.mcs(number);
    return {{std::string(name), true, mcs.modulation, mcs.code_rate, setup.thresholds_db()[number]},
            db_from_power(static_cast<float>(kStudySpreadingFactor) / kStudyCodes)};
  }
  const FixedReferenceChannel& channel = fixed_reference_channel(name);
  const HsdschFormat& format = channel.format;
  return {{std::string(name), false, format.modulation,
           static_cast<double>(format.block_bits) / format.channel_bits(),
           required_es_n0_db(format.modulation, format.codes, format.block_bits,
                             channel.soft_buffer_bits)},
          db_from_power(static_cast<float>(format.spreading_factor) /
                        static_cast<float>(format.codes))};
}

/// Sorts the points, and leaves out those that chance has put above the one before.
void keep_falling_points(ErrorCurve& curve) {
  std::ranges::sort(curve.points, {}, &ErrorCurve::Point::margin_db);
  std::vector<ErrorCurve::Point> kept;
  for (const ErrorCurve::Point& point : curve.points) {
    if (point.log_bler == 0) kept.clear();
    if (kept.empty() || point.log_bler < kept.back().log_bler) kept.push_back(point);
  }
  if (kept.size() < 2) throw InputError(fmt::format("the curve of {} does not fall", curve.name));
  curve.points = kept;
}

}  // namespace

float ErrorCurve::bler(float margin_db) const {
  const auto high =
      std::upper_bound(points.begin() + 1, points.end() - 1, margin_db,
                       [](float margin, const Point& point) { return margin < point.margin_db; });
  const Point& low = *(high - 1);
  const float slope = (high->log_bler - low.log_bler) / (high->margin_db - low.margin_db);
  constexpr float kLeastLogBler = -40;
  return std::exp(
      std::clamp(low.log_bler + slope * (margin_db - low.margin_db), kLeastLogBler, 0.0F));
}

float BlockModel::bler(float es_n0) const {
  return curve->bler(db_from_power(es_n0) - threshold_db);
}

ErrorCurves::ErrorCurves(std::string_view csv) {
  const std::vector<std::string_view> lines = split_curve_text(csv, '\n');
  if (lines.size() < 2) throw InputError("the error curves have no rows");
  const std::vector<std::string_view> head = split_curve_text(lines.front(), ',');
  std::map<std::string_view, std::pair<ErrorCurve, float>> by_name;
  for (const std::string_view line : std::span(lines).subspan(1)) {
    const CurveRow row{head, split_curve_text(line, ',')};
    const std::string_view name = row.text("hsdsch.fixed");
    if (!by_name.contains(name)) by_name.emplace(name, curve_of_format(name));
    auto& [curve, despreading_db] = by_name.at(name);
    const float es_n0_db =
        row.number("channel.geometry_db") + row.number("hsdsch.ec_ior_db") + despreading_db;
    if (const float bler = row.number("first_tx_bler"); bler > 0) {
      curve.points.push_back({es_n0_db - curve.model_es_n0_db, std::log(bler)});
    }
  }
  for (auto& [name, entry] : by_name) keep_falling_points(curves_.emplace_back(entry.first));
}

const ErrorCurves& ErrorCurves::built_in() {
  static const ErrorCurves curves(kBuiltInErrorCurves);
  return curves;
}

const ErrorCurve& ErrorCurves::nearest(bool study, Modulation modulation, double code_rate) const {
  return *std::ranges::min_element(curves_, {}, [&](const ErrorCurve& curve) {
    return std::tuple(curve.is_study != study,
                      std::abs(bits_per_symbol(curve.modulation) - bits_per_symbol(modulation)),
                      std::abs(curve.code_rate - code_rate));
  });
}

}  // namespace utralab
