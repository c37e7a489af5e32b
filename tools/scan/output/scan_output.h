// A scan's result for people, for scripts and for Wireshark.
#pragma once

#include <string>

#include "tools/scan/scan_result.h"

namespace utralab {

std::string scan_text(const ScanResult& result);
std::string scan_json(const ScanResult& result);
std::string scan_html(const ScanResult& result);
/// The bytes of a pcap file with every BCH block, as GSMTAP.
std::string scan_pcap(const ScanResult& result);

}  // namespace utralab
