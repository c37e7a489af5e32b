// Tables and signals made by others. They lie outside the project, so tests skip without them.
#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#define REQUIRE_REFERENCE_DATA()                                           \
  if (!std::filesystem::exists(::utralab::reference_path("")))             \
  GTEST_SKIP() << "no reference data at " << ::utralab::reference_path("") \
               << "; UTRALAB_REFERENCE_DIR can name another folder"

namespace utralab {

/// For example reference_path("signals/offair-a.sigmf-data").
std::filesystem::path reference_path(const std::string& relative);

struct TableRow {
  std::map<std::string, std::string> cells;

  const std::string& text(const std::string& column) const { return cells.at(column); }
  int integer(const std::string& column) const { return std::stoi(text(column)); }
  double real(const std::string& column) const { return std::stod(text(column)); }
};

/// For example reference_table("rv_qam") or reference_table("unverified/propagation_cases").
std::vector<TableRow> reference_table(const std::string& name);

}  // namespace utralab
