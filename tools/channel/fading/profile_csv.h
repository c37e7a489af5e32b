// A power delay profile as a spreadsheet saves it.
#pragma once

#include <string>
#include <vector>

namespace utralab {

/// One path as written. The numbers have a decimal point, and are not yet checked.
struct WrittenPath {
  std::string place;  ///< For a message: the file, and the line or the path's number.
  std::string delay;
  std::string power_db;
  double delay_unit_ns = 1;
};

/// docs/channels.md lists the forms that it takes. Throws InputError, with the line, for a row that
/// it cannot place and for a number that could be read in two ways.
std::vector<WrittenPath> written_paths_in_csv(const std::string& text, const std::string& name);

}  // namespace utralab
