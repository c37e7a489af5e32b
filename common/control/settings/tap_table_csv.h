// A power delay profile as a spreadsheet saves it.
#pragma once

#include <string>
#include <vector>

#include "common/control/settings/tap_headings.h"

namespace utralab {

/// One path as written. The numbers have a decimal point, and are not yet checked.
struct WrittenPath {
  std::string place;  ///< For a message: the file, and the line or the path's number.
  std::string delay;
  std::string power;
};

struct WrittenTable {
  std::vector<WrittenPath> paths{};
  bool has_header = false;
  TapUnits units{};
  std::vector<std::string> doubts{};
};

/// numpy.savetxt writes its header as a comment.
enum class CommentedHeader { counts, ignored };

/// docs/channels.md lists the forms that it takes. Throws InputError, with the line, for a row that
/// it cannot place and for a number that could be read in two ways.
WrittenTable table_in_csv(const std::string& text, const std::string& name,
                          CommentedHeader comments);

}  // namespace utralab
