// A scan's result for people, for scripts and for Wireshark.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include <iosfwd>
#include <string>

#include "tools/scan/scan_result.h"

namespace utralab {

std::string scan_text(const ScanResult& result);
/// It has a line for each field of each HS-SCCH subframe, so it is never held whole. The members of
/// `about_run` come last.
void write_scan_json(const ScanResult& result, const nlohmann::ordered_json& about_run,
                     std::ostream& out);
std::string scan_html(const ScanResult& result);
/// The bytes of a pcap file with every BCH block, as GSMTAP.
std::string scan_pcap(const ScanResult& result);

}  // namespace utralab
