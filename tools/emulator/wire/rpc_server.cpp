#include "tools/emulator/wire/rpc_server.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include <array>
#include <sstream>

namespace utralab::emulator {
namespace {

constexpr std::size_t kMaxConnections = 32;
constexpr std::size_t kMaxRequestBytes = 1 << 14;

/// Walks over one value and keeps nothing. The parser recurses, so this stops it at a depth.
class ShallowValue final : public RpcValue::json_sax_t {
 public:
  bool null() override { return true; }
  bool boolean(bool /*value*/) override { return true; }
  bool number_integer(number_integer_t /*value*/) override { return true; }
  bool number_unsigned(number_unsigned_t /*value*/) override { return true; }
  bool number_float(number_float_t /*value*/, const string_t& /*text*/) override { return true; }
  bool string(string_t& /*value*/) override { return true; }
  bool binary(binary_t& /*value*/) override { return true; }
  bool key(string_t& /*value*/) override { return true; }
  bool start_object(std::size_t /*size*/) override { return ++depth_ <= kMaxDepth; }
  bool end_object() override { return --depth_ >= 0; }
  bool start_array(std::size_t /*size*/) override { return ++depth_ <= kMaxDepth; }
  bool end_array() override { return --depth_ >= 0; }
  bool parse_error(std::size_t /*position*/, const std::string& /*token*/,
                   const RpcValue::exception& /*error*/) override {
    return false;
  }

 private:
  static constexpr int kMaxDepth = 8;

  int depth_ = 0;
};

/// The length of the value with which `bytes` start. 0 if it is not whole yet, and -1 for nonsense.
std::ptrdiff_t first_value_bytes(const std::string& bytes) {
  std::istringstream stream(bytes);
  ShallowValue walker;
  if (RpcValue::sax_parse(stream, &walker, RpcValue::input_format_t::msgpack, false)) {
    return stream.tellg();
  }
  return stream.eof() ? 0 : -1;
}

}  // namespace

RpcServer::RpcServer(RpcService& service)
    : service_(service), listener_(Socket::serve(SOCK_STREAM, kRpcPort)) {}

void RpcServer::watch(std::vector<pollfd>& descriptors) const {
  descriptors.push_back({listener_.get(), POLLIN, 0});
  for (const Connection& each : connections_) descriptors.push_back({each.socket.get(), POLLIN, 0});
}

void RpcServer::serve() {
  for (auto each = connections_.begin(); each != connections_.end();) {
    if (read_requests(*each)) {
      ++each;
    } else {
      service_.hang_up(each->number);
      each = connections_.erase(each);
    }
  }
  accept_clients();
}

void RpcServer::accept_clients() {
  Socket client(accept4(listener_.get(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC));
  if (client.get() < 0 || connections_.size() == kMaxConnections) return;
  client.set_option(IPPROTO_TCP, TCP_NODELAY, 1);
  connections_.push_back({next_number_++, std::move(client)});
}

/// False if the connection is over.
bool RpcServer::read_requests(Connection& connection) {
  std::array<char, 4096> piece;
  const ssize_t size = recv(connection.socket.get(), piece.data(), piece.size(), 0);
  if (size <= 0) return size < 0 && (errno == EAGAIN || errno == EINTR);
  std::string& unread = connection.unread;
  unread.append(piece.data(), size);
  while (const std::ptrdiff_t bytes = first_value_bytes(unread)) {
    if (bytes < 0 || !answer(connection, RpcValue::from_msgpack(unread, false, false)))
      return false;
    unread.erase(0, bytes);
  }
  return unread.size() <= kMaxRequestBytes;
}

bool RpcServer::answer(const Connection& connection, const RpcValue& request) {
  constexpr int kRequest = 0;
  constexpr int kResponse = 1;
  if (!request.is_array() || request.size() != 4 || request[0] != kRequest ||
      !request[2].is_string() || !request[3].is_array()) {
    return false;
  }
  RpcValue response = RpcValue::array({kResponse, request[1], nullptr, nullptr});
  try {
    response[3] = service_.call(connection.number, request[2], request[3]);
  } catch (const std::exception& error) {
    response[2] = error.what();
  }
  const std::vector<std::uint8_t> bytes = RpcValue::to_msgpack(response);
  return send(connection.socket.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL) ==
         std::ssize(bytes);
}

}  // namespace utralab::emulator
