#include "tools/emulator/fpga/management.h"

#include <boost/container/static_vector.hpp>

namespace utralab::emulator {
namespace {

enum class ManagementOperation {
  select_port = 2,
  turn_back = 3,
  ask_identity = 4,
  identity = 5,
  write = 6,
  read = 7,
  value = 8,
};

/// In the order in which a packet meets them. The numbers are UHD's.
enum class NodeType : Word { transport = 3, crossbar = 1, endpoint = 2 };

constexpr std::size_t kMostAnswers = 32;
using Answers = boost::container::static_vector<Word, kMostAnswers>;

Word answer(ManagementOperation operation, Word payload) {
  return payload << 16 | static_cast<Word>(operation) << 8;
}

/// The crossbar has the transport on port 0, and the endpoints after it.
Word identity(NodeType type, int endpoint, int endpoints, std::uint16_t device_id) {
  constexpr Word kUdpTransport = 1;
  constexpr Word kOneStreamEachWayWithErrors = 1 << 14 | 1 << 8 | 1 << 2 | 1 << 1;
  const Word details = type == NodeType::transport  ? kUdpTransport
                       : type == NodeType::crossbar ? 1 << 8 | static_cast<Word>(1 + endpoints)
                                                    : kOneStreamEachWayWithErrors | (endpoint == 0);
  const Word instance = type == NodeType::endpoint ? endpoint : 0;
  return details << 30 | instance << 20 | static_cast<Word>(type) << 16 | device_id;
}

void write_endpoint(Channel& channel, std::uint32_t address, std::uint32_t value) {
  constexpr std::uint32_t kReset = 0x04;
  if (address != kReset) return channel.rx.output().write(address, value);
  if (bit_field(value, 0, 1) != 0) channel.rx.output().reset();
  if (bit_field(value, 1, 1) != 0) channel.tx.reset();
}

/// The answers join the one hop that is left, which is the host's.
void send_answers(Words packet, Word last_hop, const Answers& answers, PacketSink& host) {
  const auto words = static_cast<int>(3 + answers.size());
  const ChdrHeader header{PacketType::management, words * kWordBytes,
                          static_cast<EndpointId>(packet[1]), ChdrHeader::from(packet[0]).sequence};
  boost::container::static_vector<Word, 3 + kMostAnswers> reply{
      header.word(), Word{kRfnocVersion} << 48 | Word{1} << 16, last_hop | answers.size()};
  for (std::size_t i = 0; i < answers.size(); ++i) {
    reply.push_back(answers[i] | (answers.size() - 1 - i));
  }
  host.send({reply.data(), reply.size()});
}

}  // namespace

bool route_management(Words packet, std::uint16_t device_id, std::span<Channel> channels,
                      PacketSink& host) {
  const auto endpoints = static_cast<int>(channels.size());
  Words rest = packet.subspan(2);
  int endpoint = -1;
  for (const NodeType node : {NodeType::transport, NodeType::crossbar, NodeType::endpoint}) {
    const bool at_endpoint = node == NodeType::endpoint;
    if (rest.empty() || (at_endpoint && (endpoint < 0 || endpoint >= endpoints))) return false;
    const std::size_t operations = 1 + bit_field(rest[0], 0, 8);
    if (operations >= rest.size() || operations > kMostAnswers) return false;
    Answers answers;
    bool turns_back = false;
    for (const Word word : rest.first(operations)) {
      const auto operation = static_cast<ManagementOperation>(bit_field(word, 8, 8));
      const std::uint32_t address = bit_field(word, 16, 16);
      turns_back = turns_back || operation == ManagementOperation::turn_back;
      if (operation == ManagementOperation::select_port && node == NodeType::crossbar) {
        endpoint = static_cast<int>(address) - 1;
      } else if (operation == ManagementOperation::ask_identity) {
        answers.push_back(
            answer(ManagementOperation::identity, identity(node, endpoint, endpoints, device_id)));
      } else if (operation == ManagementOperation::write && at_endpoint) {
        write_endpoint(channels[endpoint], address, bit_field(word, 32, 32));
      } else if (operation == ManagementOperation::read) {
        const Word value = at_endpoint ? channels[endpoint].rx.output().read(address) : 0;
        answers.push_back(answer(ManagementOperation::value, value << 16 | address));
      }
    }
    rest = rest.subspan(operations);
    if (turns_back) {
      send_answers(packet, rest[0] & ~Word{0xFF}, answers, host);
      return true;
    }
  }
  return false;
}

}  // namespace utralab::emulator
