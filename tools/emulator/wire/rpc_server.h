// MessagePack-RPC over TCP, as UHD calls a USRP's own processor.
#pragma once

#include <poll.h>
#include <nlohmann/json.hpp>

#include <string>
#include <vector>

#include "tools/emulator/wire/socket.h"

namespace utralab::emulator {

using RpcValue = nlohmann::ordered_json;

class RpcService {
 public:
  virtual ~RpcService() = default;
  /// What it throws goes to the caller as an error. `connection` is never used again.
  virtual RpcValue call(int connection, const std::string& method, const RpcValue& arguments) = 0;
  virtual void hang_up(int connection) = 0;
};

/// It never waits. It drops a client that sends nonsense, or does not read its answers.
class RpcServer {
 public:
  explicit RpcServer(RpcService& service);

  /// Appends the descriptors to wait for.
  void watch(std::vector<pollfd>& descriptors) const;
  void serve();

 private:
  struct Connection {
    int number;
    Socket socket;
    std::string unread{};
  };

  void accept_clients();
  bool read_requests(Connection& connection);
  bool answer(const Connection& connection, const RpcValue& request);

  RpcService& service_;
  Socket listener_;
  std::vector<Connection> connections_;
  int next_number_ = 0;
};

}  // namespace utralab::emulator
