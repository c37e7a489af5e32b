// The words and tables that the text and the HTML report share.
#pragma once

#include <string>
#include <vector>

#include "tools/report/html_report.h"
#include "tools/scan/scan_result.h"

namespace utralab {

/// What was read and how, one sentence each.
std::vector<std::string> recording_lines(const ScanResult& result);

ReportTable cell_table(const ScanResult& result);
/// A row for each H-RNTI of each cell.
ReportTable ue_table(const ScanResult& result);

std::string verdict_name(BlockVerdict verdict);
std::string mode_name(TransmitMode mode);
/// First bit highest, padded with zeros.
std::string block_bytes(const BchBlock& block);
std::string block_hex(const BchBlock& block);

}  // namespace utralab
