// A small HTTP/1.1 server and client, on Boost.Beast. Nothing here blocks.
#pragma once

#include <chrono>
#include <functional>
#include <map>
#include <memory>
#include <string>

namespace boost::asio {
class io_context;
}

namespace utralab {

using HttpHeaders = std::map<std::string, std::string>;  ///< Names are in lower case.

struct HttpRequest {
  std::string method = "GET";
  std::string target;
  HttpHeaders headers{};
  std::string body{};

  /// Empty if it is absent.
  std::string header(const std::string& name) const {
    const auto found = headers.find(name);
    return found == headers.end() ? std::string() : found->second;
  }
};

struct HttpResponse {
  int status = 200;
  HttpHeaders headers{};
  std::string body{};
};

using HttpReply = std::function<void(HttpResponse)>;

struct HttpLimits {
  int clients = 32;  ///< A further one gets status 503.
  int header_bytes = 8192;
  int body_bytes = 4096;
  /// For a client to send a whole request, and again to take the whole answer.
  std::chrono::milliseconds patience{10'000};
};

class HttpServer {
 public:
  /// It calls `reply` once, now or later, and does not throw.
  using Handler = std::function<void(const HttpRequest& request, HttpReply reply)>;

  /// `ip` is a numeric address, and port 0 is any free one. Throws std::system_error.
  HttpServer(boost::asio::io_context& events, const std::string& ip, int port, Handler handler,
             const HttpLimits& limits = {});
  ~HttpServer();

  int port() const;

 private:
  struct Listener;
  class Client;
  std::shared_ptr<Listener> listener_;
};

/// Sends one request on a connection of its own. If no answer comes, `reply` gets status 0, with
/// the cause as the body.
void http_fetch(boost::asio::io_context& events, const std::string& ip, int port,
                const HttpRequest& request, HttpReply reply);

}  // namespace utralab
