// Classic pcap of raw IPv4. Each BCH block is a GSMTAP datagram from 127.1.x.y, where 256 x + y is
// the scrambling code, so that Wireshark can filter by cell.
#include <algorithm>
#include <cmath>
#include <cstdint>

#include "tools/scan/output/scan_output.h"
#include "tools/scan/output/scan_tables.h"

namespace utralab {
namespace {

constexpr std::uint32_t kPcapMagic = 0xa1b2c3d4;
constexpr int kRawIpLinkType = 101;
constexpr int kIpHeaderBytes = 20;
constexpr int kUdpHeaderBytes = 8;
constexpr int kUdpProtocol = 17;
constexpr std::uint32_t kLoopbackAddress = 0x7f000001;
constexpr std::uint32_t kFirstCellAddress = 0x7f010000;
constexpr int kGsmtapPort = 4729;
constexpr int kGsmtapUmtsRrc = 0x0c;
constexpr int kGsmtapBcchBch = 8;
constexpr double kUarfcnStepHz = 200e3;
constexpr int kMostUarfcn = 0x3fff;

struct WireField {
  std::int64_t value;
  int bytes;
};

std::string big_endian(std::initializer_list<WireField> fields) {
  std::string bytes;
  for (const WireField& field : fields) {
    for (int i = field.bytes - 1; i >= 0; --i)
      bytes += static_cast<char>(field.value >> 8 * i & 0xff);
  }
  return bytes;
}

std::string ip_header(std::uint32_t source, std::int64_t payload_bytes) {
  const auto header = [&](std::uint32_t checksum) {
    constexpr int kTimeToLive = 64;
    return big_endian({{0x4500, 2},
                       {kIpHeaderBytes + payload_bytes, 2},
                       {0, 4},
                       {kTimeToLive, 1},
                       {kUdpProtocol, 1},
                       {checksum, 2},
                       {source, 4},
                       {kLoopbackAddress, 4}});
  };
  std::uint32_t sum = 0;
  for (int i = 0; const char byte : header(0))
    sum += static_cast<unsigned char>(byte) << (i++ % 2 == 0 ? 8 : 0);
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >> 16);
  return header(~sum & 0xffff);
}

std::string bch_datagram(const ScannedCell& cell, const BchBlock& block, int uarfcn) {
  // Version, header words, type, timeslot; ARFCN, level, SNR; frame; sub-type, antenna, spare.
  const std::string gsmtap = big_endian({{2, 1},
                                         {4, 1},
                                         {kGsmtapUmtsRrc, 1},
                                         {0, 1},
                                         {uarfcn, 2},
                                         {0, 2},
                                         {block.sfn, 4},
                                         {kGsmtapBcchBch, 1},
                                         {0, 3}}) +
                             block_bytes(block);
  const std::int64_t udp_bytes = kUdpHeaderBytes + std::ssize(gsmtap);
  return ip_header(kFirstCellAddress + cell.scrambling_code, udp_bytes) +
         big_endian({{kGsmtapPort, 2}, {kGsmtapPort, 2}, {udp_bytes, 2}, {0, 2}}) + gsmtap;
}

/// By the general formula of TS 25.101 5.4.3, with no band's offset. 0 if it is not known.
int uarfcn_of(const ScanResult& result, const ScannedCell& cell) {
  if (!result.recording.centre_hz) return 0;
  const double number =
      std::round((*result.recording.centre_hz + cell.frequency_offset_hz) / kUarfcnStepHz);
  return number > 0 && number <= kMostUarfcn ? static_cast<int>(number) : 0;
}

}  // namespace

std::string scan_pcap(const ScanResult& result) {
  constexpr std::int64_t kMicrosecondsPerSecond = 1'000'000;
  constexpr std::int64_t kFrameMicroseconds = 10'000;
  std::vector<std::pair<std::int64_t, std::string>> packets;
  for (const ScannedCell& cell : result.cells) {
    const std::int64_t start_us =
        std::llround(cell.frame_start_sample * 1e6 / result.recording.rate_hz);
    for (const BchBlock& block : cell.bch) {
      packets.emplace_back(start_us + block.first_frame.index * kFrameMicroseconds,
                           bch_datagram(cell, block, uarfcn_of(result, cell)));
    }
  }
  std::ranges::sort(packets);
  std::string file =
      big_endian({{kPcapMagic, 4}, {2, 2}, {4, 2}, {0, 8}, {0xffff, 4}, {kRawIpLinkType, 4}});
  for (const auto& [time_us, packet] : packets) {
    file += big_endian({{time_us / kMicrosecondsPerSecond, 4},
                        {time_us % kMicrosecondsPerSecond, 4},
                        {std::ssize(packet), 4},
                        {std::ssize(packet), 4}});
    file += packet;
  }
  return file;
}

}  // namespace utralab
