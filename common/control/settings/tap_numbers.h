// The numbers of a tap table, whatever marks their decimals and their thousands.
#pragma once

#include "common/control/settings/tap_table_csv.h"

namespace utralab {

/// `separator` parts the file's cells. Throws InputError for a number that could be read in two
/// ways.
void use_decimal_points(std::vector<WrittenPath>& paths, char separator);

}  // namespace utralab
