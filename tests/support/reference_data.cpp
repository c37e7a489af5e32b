#include "tests/support/reference_data.h"

#include <cstdlib>
#include <fstream>
#include <sstream>
#include <stdexcept>

namespace utralab {
namespace {

std::vector<std::string> split_cells(std::string line) {
  if (line.ends_with('\r')) line.pop_back();
  std::vector<std::string> cells;
  std::istringstream stream(line + ',');
  for (std::string cell; std::getline(stream, cell, ',');) cells.push_back(cell);
  return cells;
}

}  // namespace

std::filesystem::path reference_path(const std::string& relative) {
  const char* folder = std::getenv("UTRALAB_REFERENCE_DIR");
  if (folder != nullptr && *folder != '\0') return std::filesystem::path(folder) / relative;
  return std::filesystem::path(UTRALAB_SOURCE_DIR).parent_path() / "shared" / relative;
}

std::vector<TableRow> reference_table(const std::string& name) {
  std::ifstream file(reference_path("tables/" + name + ".csv"));
  std::string line;
  if (!std::getline(file, line)) throw std::runtime_error("cannot read table " + name);
  const std::vector<std::string> columns = split_cells(line);
  std::vector<TableRow> rows;
  while (std::getline(file, line)) {
    const std::vector<std::string> cells = split_cells(line);
    TableRow& row = rows.emplace_back();
    for (std::size_t i = 0; i < columns.size(); ++i) row.cells[columns[i]] = cells.at(i);
  }
  return rows;
}

}  // namespace utralab
